#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <pomp/base/message.hpp>
#include <string>
#include <string_view>

namespace pomp::detail {

inline bool exists(const std::string& path) { return ::access(path.c_str(), F_OK) == 0; }

/// A name beside `path` that no file has, for keeping what is about to be replaced.
[[gnu::cold]] inline std::string spare_name(const std::string& path) {
  std::string name = path + ".old";
  for (int number = 2; exists(name); ++number) name = message("{}.old{}", path, number);
  return name;
}

/// Writes every byte, through short writes and signals. Gives 0, or the errno that stopped it.
[[nodiscard]] inline int write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return 0;
}

/// Closes a file when it goes out of scope.
struct Descriptor {
  explicit Descriptor(int opened = -1) : number(opened) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number >= 0) ::close(number);
  }

  int number;
};

/// Puts a folder's names on the disk, so that a crash cannot undo a renaming but keep what followed it. Not every
/// file system can.
inline void sync_folder(const std::string& folder) {
  const Descriptor opened(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (opened.number >= 0) ::fsync(opened.number);
}

/// Gives 0, or the errno that stopped it, in which case `from` stays.
[[gnu::cold]] inline int move_by_copying(const std::string& from, const std::string& to) {
  const Descriptor source(::open(from.c_str(), O_RDONLY | O_CLOEXEC));
  if (source.number < 0) return errno;
  const Descriptor target(::open(to.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC));
  if (target.number < 0) return errno;
  char chunk[1 << 14];
  while (const ssize_t count = ::read(source.number, chunk, sizeof chunk)) {
    if (count < 0 && errno != EINTR) return errno;
    if (count < 0) continue;
    if (const int error = write_fully(target.number, {chunk, static_cast<std::size_t>(count)})) return error;
  }
  if (::fsync(target.number) != 0 && errno != EINVAL) return errno;
  ::unlink(from.c_str());
  return 0;
}

}  // namespace pomp::detail
