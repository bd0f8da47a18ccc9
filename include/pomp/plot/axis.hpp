// An axis of a panel: the range that holds its values, and where its ticks go.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include <pomp/plot/fmt.hpp>
#include <pomp/plot/panel.hpp>

namespace pomp::detail {

/// The least of 1, 2 or 5 times a power of ten that reaches `x`.
inline double round_step(double x) {
  const double power = std::pow(10.0, std::floor(std::log10(x)));
  for (const double multiple : {1.0, 2.0, 5.0}) {
    if (multiple * power >= x) return multiple * power;
  }
  return 10 * power;
}

/// A number without trailing zeros, and with an exponent from ten million on. Thirteen digits hide
/// the rounding error in a multiple of a step such as 0.1.
inline std::string tick_label(double value) {
  if (value == 0) return "0";
  if (std::abs(value) < 1e7) return fmt::format("{:.13g}", value);
  std::string text = fmt::format("{:.12e}", value);
  const auto exponent = text.find('e');
  const auto kept = text.find_last_not_of("0.", exponent - 1) + 1;
  return text.erase(kept, exponent - kept);
}

/// The range that some values need on a scale, and round ticks within it.
class Axis {
 public:
  explicit Axis(Scale scale = Scale::linear) : scale_(scale) {}

  /// Whether the value has a place on this scale.
  bool shows(double value) const {
    return std::isfinite(value) && (scale_ != Scale::log || value > 0);
  }

  /// Widens the axis to hold these values, but not below `floor`.
  void include(std::span<const double> values, double floor = -largest) {
    for (double value : values) {
      if (!shows(value)) continue;
      value = std::max(value, floor);
      least_ = std::min(least_, forward(value));
      greatest_ = std::max(greatest_, forward(value));
    }
    set_ends();
  }

  /// 0 at the low end of the axis and 1 at the high end.
  double fraction(double value) const { return (forward(value) - low_) / (high_ - low_); }

  double low() const { return backward(low_); }
  double high() const { return backward(high_); }

  /// Round values in ascending order, of which there are seldom more than `most`.
  std::vector<double> ticks(int most) const {
    std::vector<double> found;
    if (scale_ == Scale::log) found = logarithmic_ticks(most);
    if (scale_ == Scale::sqrt) found = spaced_ticks(most);
    return found.size() >= fewest_ticks ? found : even_ticks(most);
  }

 private:
  // Leaves room to subtract, pad and square without overflow or underflow.
  static constexpr double largest = 1e300;
  static constexpr double smallest = 1e-300;

  /// A scale whose own ticks are fewer than this gets evenly spaced ones.
  static constexpr std::size_t fewest_ticks = 3;
  /// The share of the range that is added at each end, to keep the marks off the frame.
  static constexpr double padding = 0.04;

  /// The position of a value on the scale.
  double forward(double value) const {
    value = std::clamp(value, scale_ == Scale::log ? smallest : -largest, largest);
    if (scale_ == Scale::log) return std::log10(value);
    return scale_ == Scale::sqrt ? std::copysign(std::sqrt(std::abs(value)), value) : value;
  }

  /// The value at a position on the scale.
  double backward(double position) const {
    constexpr double top_power = std::numeric_limits<double>::max_exponent10 - 1;
    if (scale_ == Scale::log) return std::pow(10.0, std::clamp(position, -top_power, top_power));
    return scale_ == Scale::sqrt ? position * std::abs(position) : position;
  }

  /// Puts the ends a little beyond the values, and apart even if the values are all the same.
  void set_ends() {
    if (least_ > greatest_) return;
    const double size =
        std::max({std::abs(least_), std::abs(greatest_), scale_ == Scale::log ? 1.0 : 0.0});
    double margin = padding * (greatest_ - least_);
    const bool constant = margin <= 1e-12 * size;
    if (constant) margin = scale_ == Scale::log ? 1 : size / 10;
    const bool all_but_zero = backward(size) < 1e20 * smallest;
    if (all_but_zero) margin = 1;
    low_ = least_ - margin;
    high_ = greatest_ + margin;
  }

  /// The multiples of a round step.
  std::vector<double> even_ticks(int most) const {
    const double low = backward(low_);
    const double high = backward(high_);
    const double step = round_step(std::max((high - low) / most, smallest));
    std::vector<double> found;
    for (auto k = static_cast<std::int64_t>(std::ceil(low / step));
         static_cast<double>(k) * step <= high; ++k) {
      found.push_back(static_cast<double>(k) * step);
    }
    return found;
  }

  /// Powers of ten, and on a short axis some multiples of them too.
  std::vector<double> logarithmic_ticks(int most) const {
    const double decades = high_ - low_;
    const int stride = static_cast<int>(round_step(std::max(decades / most, 1.0)));
    std::vector<double> multiples{1};
    if (decades < 3) {
      const bool three_a_decade_fit = 3 * decades <= most + 1;
      multiples = three_a_decade_fit ? std::vector<double>{1, 2, 5} : std::vector<double>{1, 3};
    }
    std::vector<double> found;
    for (int power = static_cast<int>(std::floor(low_ / stride)) * stride; power <= high_;
         power += stride) {
      for (const double multiple : multiples) {
        const double value = multiple * std::pow(10.0, power);
        if (value >= backward(low_) && value <= backward(high_)) found.push_back(value);
      }
    }
    return found;
  }

  /// Zero and round values, taken from the largest down wherever there is room.
  std::vector<double> spaced_ticks(int most) const {
    const double least_distance = 0.8 / most;
    std::vector<double> found;
    const auto offer = [&](double value) {
      const double at = fraction(value);
      const auto crowds = [&](double other) {
        return std::abs(fraction(other) - at) < least_distance;
      };
      if (at >= 0 && at <= 1 && std::none_of(found.begin(), found.end(), crowds)) {
        found.push_back(value);
      }
    };
    offer(0);
    const double top = std::floor(std::log10(std::max(backward(std::max(high_, -low_)), smallest)));
    for (int down = 0; down < 3; ++down) {
      for (const double multiple : {5, -5, 2, -2, 1, -1}) {
        offer(multiple * std::pow(10.0, top - down));
      }
    }
    std::sort(found.begin(), found.end());
    return found;
  }

  Scale scale_;
  // The extremes of the values, and then the ends of the axis, all as positions on the scale.
  double least_ = std::numeric_limits<double>::infinity();
  double greatest_ = -std::numeric_limits<double>::infinity();
  double low_ = 0;
  double high_ = 1;
};

}  // namespace pomp::detail
