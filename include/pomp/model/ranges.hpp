// The values that each parameter may take.
//
// One declaration gives both a parameter's check and the scale on which it is estimated, so the two
// cannot disagree.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/base/names.hpp>
#include <pomp/model/traits.hpp>

namespace pomp::detail {

/// The map from a parameter's own scale to the one on which it is estimated.
enum class Transform : std::uint8_t { undeclared, identity, log, logit, barycentric };

/// The range of one parameter. Every range leaves out NaN and the infinities.
struct Range {
  Transform transform = Transform::undeclared;
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool excludes_low = false;
  /// Proportions of one whole share a number from 1 up. Other parameters have 0.
  std::size_t group = 0;

  bool contains(double x) const {
    return std::isfinite(x) && (excludes_low ? x > low : x >= low) && x <= high;
  }

  /// The words that follow "must be" in a message.
  [[gnu::cold]] std::string text() const {
    if (std::isfinite(high)) return message("in [{}, {}]", low, high);
    if (!std::isfinite(low)) return "finite";
    return message("finite and {} {}", excludes_low ? ">" : ">=", low);
  }
};

/// What a model's `ranges` policy is called with.
template <Fields Params>
class RangeDeclarer {
 public:
  RangeDeclarer(const Params& p, std::vector<Range>& ranges) : p_(p), ranges_(ranges) {}

  void real(const auto&... members) { declare({.transform = Transform::identity}, members...); }

  void positive(const auto&... members) {
    declare({.transform = Transform::log, .low = 0, .excludes_low = true}, members...);
  }

  void non_negative(const auto&... members) {
    declare({.transform = Transform::log, .low = 0}, members...);
  }

  void probability(const auto&... members) { between(0, 1, members...); }

  void between(double low, double high, const auto&... members) {
    if (!(low < high && std::isfinite(high - low))) {
      refuse("range.between({}, {}) needs finite ends in order", low, high);
    }
    declare({.transform = Transform::logit, .low = low, .high = high}, members...);
  }

  /// Shares of one whole.
  void proportions(const auto&... members) {
    ++groups_;
    declare({.transform = Transform::barycentric, .low = 0, .group = groups_}, members...);
  }

 private:
  void declare(const Range& range, const auto&... members) {
    const auto set = [&](std::size_t i) {
      if (i >= ranges_.size()) {
        refuse("a range can be declared only for a parameter, as in range.positive(p.Beta)");
      }
      if (ranges_[i].transform != Transform::undeclared) {
        refuse("parameter {} has two ranges", names_of<Params>()[i]);
      }
      ranges_[i] = range;
    };
    (for_each_position(p_, members, set), ...);
  }

  const Params& p_;
  std::vector<Range>& ranges_;
  std::size_t groups_ = 0;
};

/// The range of each of the model's parameters, by flat index.
template <class Model>
[[gnu::cold]] std::vector<Range> ranges_of() {
  using Params = ParamsOf<Model>;
  std::vector<Range> ranges(field_count<Params>);
  if constexpr (requires { typename Model::ranges; }) {
    const Params p;
    RangeDeclarer<Params> declarer(p, ranges);
    constexpr bool callable =
        std::is_invocable_v<typename Model::ranges, decltype(declarer)&, const Params&>;
    static_assert(callable,
                  "pomp: ranges needs `void operator()(auto& range, const auto& p) const`");
    if constexpr (callable) typename Model::ranges{}(declarer, p);
  }
  return ranges;
}

/// Refuses the first value that is outside its range.
/// `which` says where the values came from, as in " of set 3".
inline void check_parameters(const Names& names, std::span<const Range> ranges,
                             std::span<const double> values, std::string_view which = "") {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (ranges[i].contains(values[i])) continue;
    if (std::isnan(values[i])) {
      refuse("parameter {}{} is not set (NaN); it must be {}", names[i], which, ranges[i].text());
    }
    refuse("parameter {}{} is {}, but must be {}", names[i], which, values[i], ranges[i].text());
  }
}

}  // namespace pomp::detail
