// Reading the whole of a data file into memory.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <system_error>

#include <pomp/base/message.hpp>
#include <pomp/io/gzip.hpp>
#include <pomp/platform/file.hpp>

namespace pomp::detail {

/// Tables are held in memory, so a wrong or endless file is refused before it can fill that.
inline constexpr std::size_t max_file_bytes = std::size_t{512} << 20;

/// All the bytes of a file or a pipe, unpacked if it is gzip. Stops early at what cannot be text,
/// which decode_text then refuses.
[[gnu::cold]] inline std::string read_bytes(const std::string& path) {
  const auto check_read = [&path](std::error_code error) {
    if (error) refuse("cannot read {}: {}", path, error.message());
  };
  const auto check_size = [&path](std::size_t size) {
    if (size <= max_file_bytes) return;
    refuse("{} is over the limit of {} MiB; keep only the rows and columns that the model needs",
           path, max_file_bytes >> 20);
  };

  File file;
  FileStatus status;
  check_read(file.open_to_read(path));
  check_read(file.get_status(status));
  check_size(status.bytes);

  constexpr std::size_t chunk_bytes = std::size_t{1} << 16;
  constexpr std::string_view never_in_text("\0\0\0\0", 4);
  std::string room(chunk_bytes, '\0');
  std::string bytes;
  bytes.reserve(status.bytes);
  while (true) {
    std::string_view received;
    check_read(file.read_some(room, received));
    if (received.empty()) break;
    check_size(bytes.size() + received.size());
    bytes += received;
    if (received.find(never_in_text) != received.npos && !is_gzip(bytes)) break;
  }
  if (is_gzip(bytes)) return gunzip(bytes, path, max_file_bytes);
  return bytes;
}

}  // namespace pomp::detail
