// What kind of file a name leads to.
#pragma once

#include <cstddef>

namespace pomp::detail {

struct FileStatus {
  /// False for a folder, a device or a pipe.
  bool ordinary = false;
  /// 0 unless the file is ordinary.
  std::size_t bytes = 0;
};

}  // namespace pomp::detail
