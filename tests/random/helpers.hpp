// Running a function over a grid of arguments, on lanes and on one double, and keeping its worst
// error.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <pomp/random/stream.hpp>
#include <random>
#include <sstream>
#include <string>
#include <support/catch.hpp>
#include <vector>

namespace random_test {

using pomp::detail::lane;
using pomp::detail::lane_count;
using pomp::detail::Lanes;
using pomp::detail::largest_uniform;
using pomp::detail::set_lane;
using pomp::detail::smallest_uniform;

using Exact = long double;

inline constexpr double inf = pomp::detail::infinity;
inline constexpr double no_number = pomp::detail::not_a_number;

/// The arguments of one call; those left out are 0.
template <class T>
using Arguments = std::array<T, 5>;
using Row = Arguments<double>;
using Rows = std::vector<Row>;

/// Seeded inputs that owe nothing to the generator under test.
class Inputs {
 public:
  double between(double low, double high) {
    return low + (high - low) * (static_cast<double>(engine_() >> 11U) * 0x1p-53);
  }
  double log_between(double low, double high) { return std::exp(between(std::log(low), std::log(high))); }
  double sign() { return between(-1, 1) < 0 ? -1 : 1; }

 private:
  std::mt19937_64 engine_{1948};
};

/// The nearest value that a stream can give.
inline double as_uniform(Exact u) {
  return std::clamp(static_cast<double>((std::floor(u * 0x1p52L) + 0.5L) * 0x1p-52L), smallest_uniform,
                    largest_uniform);
}

inline bool same_bits(double a, double b) {
  return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) || (std::isnan(a) && std::isnan(b));
}

inline std::string text(const Row& row) {
  std::ostringstream out;
  out.precision(17);
  for (const double x : row) out << x << ' ';
  return out.str();
}

/// Lane i holds row first + i, wrapping round at the end.
inline Arguments<Lanes> pack(const Rows& rows, std::size_t first, std::size_t stride = 1) {
  Arguments<Lanes> packed;
  for (std::size_t j = 0; j < packed.size(); ++j) {
    packed[j] = 0.0;
    for (std::size_t i = 0; i < lane_count; ++i) set_lane(packed[j], i, rows[(first + i) * stride % rows.size()][j]);
  }
  return packed;
}

/// One generic lambda, compiled for one double and for lanes.
struct Function {
  template <class F>
  Function(F function) : on_double(function), on_lanes(function) {}

  /// The value at each row. Lanes must give the same bits, both among the rows nearby and among distant ones, since
  /// the neighbours choose the path that a lane takes.
  std::vector<double> operator()(const Rows& rows) const {
    std::vector<double> values;
    for (const Row& row : rows) values.push_back(on_double(row));
    std::size_t scatter = rows.size() * 5 / 13 + 1;
    while (std::gcd(scatter, rows.size()) != 1) ++scatter;
    for (const std::size_t stride : {std::size_t{1}, scatter}) {
      for (std::size_t first = 0; first < rows.size(); first += lane_count) {
        const Lanes result = on_lanes(pack(rows, first, stride));
        for (std::size_t i = 0; i < lane_count; ++i) {
          const std::size_t at = (first + i) * stride % rows.size();
          if (same_bits(lane(result, i), values[at])) continue;
          FAIL("lanes and one double differ at " << text(rows[at]) << ": " << text({lane(result, i), values[at]}));
        }
      }
    }
    return values;
  }

  double (*on_double)(const Row&);
  Lanes (*on_lanes)(const Arguments<Lanes>&);
};

/// Keeps the largest of many errors, so that a grid makes one assertion. A NaN counts as infinite.
struct Worst {
  void add(Exact error_here, const Row& row) {
    const double size = std::isnan(error_here) ? inf : static_cast<double>(std::abs(error_here));
    if (size <= error) return;
    error = size;
    where = row;
  }

  void check_below(double bound) const {
    INFO("an error of " << error << " at " << text(where));
    CHECK(error >= 0);  // the grid was not empty
    CHECK(error <= bound);
  }

  double error = -1;
  Row where{};
};

/// Streams 1 + first, 2 + first, ... of a seed, one in each lane.
inline pomp::detail::Stream<Lanes> streams(std::uint64_t seed, std::size_t first) {
  pomp::detail::Stream<Lanes> result{};
  for (std::size_t i = 0; i < lane_count; ++i) set_lane(result, i, pomp::Rng(seed, 1 + first + i));
  return result;
}

}  // namespace random_test
