// The filters that a user can ask for.
#pragma once

#include <cstdint>

namespace pomp {

enum class FilterKind : std::uint8_t {
  /// Particles move as the model does, blind to the data.
  bootstrap,
  /// They are steered toward the data that are still to come, and weighed to make up for it.
  guided
};

}  // namespace pomp

namespace pomp::detail {

/// What a pass has had of a guide.
enum class Guidance : std::uint8_t {
  /// None, and none would help: it filters blocks, or a process without chance.
  unsuited,
  not_asked_for,
  followed,
  dropped
};

constexpr const char* name_of(FilterKind kind) {
  return kind == FilterKind::guided ? "guided" : "bootstrap";
}

}  // namespace pomp::detail
