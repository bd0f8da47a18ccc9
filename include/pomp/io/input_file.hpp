#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <pomp/base/message.hpp>
#include <pomp/io/gzip.hpp>
#include <pomp/io/posix_file.hpp>
#include <string>
#include <string_view>
#include <system_error>

namespace pomp::detail {

inline constexpr std::size_t max_file_bytes = std::size_t{512} << 20;

/// All the bytes of a file or a pipe, unpacked if it is gzip. Stops early at what cannot be text, which decode_text
/// then refuses.
[[gnu::cold]] inline std::string read_bytes(const std::string& path) {
  const auto refuse_unreadable = [&path] {
    refuse("cannot read {}: {}", path, std::generic_category().message(errno));
  };
  const auto check_size = [&path](std::size_t size) {
    if (size <= max_file_bytes) return;
    refuse("{} is over the limit of {} MiB; keep only the rows and columns that the model needs", path,
           max_file_bytes >> 20);
  };

  const Descriptor file{::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY)};
  struct stat status {};
  if (file.number < 0 || ::fstat(file.number, &status) != 0) refuse_unreadable();
  const std::size_t known_size = S_ISREG(status.st_mode) ? static_cast<std::size_t>(status.st_size) : 0;
  check_size(known_size);

  constexpr std::string_view never_in_text("\0\0\0\0", 4);
  std::string bytes, chunk(std::size_t{1} << 16, '\0');
  bytes.reserve(known_size);
  while (const ssize_t count = ::read(file.number, chunk.data(), chunk.size())) {
    if (count < 0 && errno != EINTR) refuse_unreadable();
    if (count < 0) continue;
    const std::string_view received(chunk.data(), static_cast<std::size_t>(count));
    check_size(bytes.size() + received.size());
    bytes += received;
    if (received.find(never_in_text) != received.npos && !is_gzip(bytes)) break;
  }
  if (is_gzip(bytes)) return gunzip(bytes, path, max_file_bytes);
  return bytes;
}

}  // namespace pomp::detail
