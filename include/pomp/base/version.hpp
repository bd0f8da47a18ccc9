// The version of the library.
#pragma once

namespace pomp::detail {

/// CMakeLists.txt reads this line.
inline constexpr const char* version = "0.3.0";

}  // namespace pomp::detail
