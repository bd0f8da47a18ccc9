// The coordinates, z, in which the guide is quadratic.
//
// Populations grow and shrink by factors, so a state that is never negative is taken as
// log(x + offset). Any other is taken as it is.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <pomp/infer/guide/square.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The offset of a count. Among a few individuals the data's density falls about as a power of e
/// for each, so the coordinate should be nearly linear there. On measles in small towns, 1 to 3 do
/// about equally well.
inline constexpr double offset_of_counts = 2;

/// The coordinate of one state.
struct Coordinate {
  bool is_log() const { return offset > 0; }

  /// x + offset, which is the derivative of x by z. A tally that has run backwards counts as 0.
  template <class T>
  POMP_INLINE T size_at(const T& x) const {
    return is_log() ? T(pomp::max(x, 0.0) + offset) : T(1.0);
  }

  template <class T>
  POMP_INLINE T z_of(const T& x) const {
    return is_log() ? log_normal_number(size_at(x)) : x;
  }

  template <class T>
  POMP_INLINE T x_of(const T& z) const {
    return pomp::min(pomp::max(is_log() ? T(pomp::exp(z) - offset) : z, low), high);
  }

  /// The state at z, as a measurement may see it.
  double shown(double z) const { return whole ? pomp::round(x_of(z)) : x_of(z); }

  double offset = 0;
  /// Whether the state is a whole number, so that a measurement may expect one.
  bool whole = false;

  /// The guide asks the model about no value outside these.
  double low = -largest_count;
  double high = largest_count;
};

/// One for each of a model's own states.
using Coordinates = std::vector<Coordinate>;

inline Reals z_of(const Coordinates& coordinates, std::span<const double> x) {
  Reals z(coordinates.size());
  for (std::size_t i = 0; i < z.size(); ++i) z[i] = coordinates[i].z_of(x[i]);
  return z;
}

}  // namespace pomp::detail::inline POMP_ABI
