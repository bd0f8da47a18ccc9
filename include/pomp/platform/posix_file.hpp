// `File` on Linux and macOS.
#pragma once

#ifndef _WIN32

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <pomp/platform/file_status.hpp>

namespace pomp::detail {

/// Why the latest call to the system failed.
inline std::error_code last_system_error() { return {errno, std::generic_category()}; }

inline bool exists(const std::string& path) { return ::access(path.c_str(), F_OK) == 0; }

/// Does nothing if it cannot. A handler of signals may call it.
inline void remove_file(const char* path) { ::unlink(path); }

/// An open file, which is closed when this goes out of scope.
class File {
 public:
  File() = default;
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { discard(); }

  /// Nothing, if there is no such file.
  static std::optional<FileStatus> status_of(const std::string& path) {
    struct stat found {};
    if (::stat(path.c_str(), &found) != 0) return std::nullopt;
    return summary_of(found);
  }

  /// Each way of opening first closes the file that was open, which releases its lock.
  [[nodiscard]] std::error_code open_to_read(const std::string& path) {
    return open(path, O_RDONLY | O_NOCTTY);
  }

  /// Creates the file if need be. Every write then goes to its end.
  [[nodiscard]] std::error_code open_to_append(const std::string& path) {
    return open(path, O_WRONLY | O_CREAT | O_APPEND);
  }

  bool is_open() const { return descriptor_ >= 0; }

  /// Takes a lock that lasts until the file is closed. False only if another holds it, since some
  /// network file systems have no locks at all.
  [[nodiscard]] bool try_lock() const {
    return ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
  }

  /// Lets another file take this one's name. Here it can stay open and locked meanwhile.
  void give_way() const {}

  [[nodiscard]] std::error_code get_status(FileStatus& status) const {
    struct stat found {};
    if (::fstat(descriptor_, &found) != 0) return last_system_error();
    status = summary_of(found);
    return {};
  }

  /// Reads the next bytes into `room`, and points `received` at them. At the end it is empty.
  [[nodiscard]] std::error_code read_some(std::string& room, std::string_view& received) const {
    while (true) {
      const ssize_t count = ::read(descriptor_, room.data(), room.size());
      if (count >= 0) {
        received = {room.data(), static_cast<std::size_t>(count)};
        return {};
      }
      if (errno != EINTR) return last_system_error();
    }
  }

  /// Writes every byte, through short writes and signals.
  [[nodiscard]] std::error_code write(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) return last_system_error();
      if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
    }
    return {};
  }

  /// Waits until what was written is on the disk, if the file is of a kind that can promise so.
  [[nodiscard]] std::error_code sync() const {
    if (::fsync(descriptor_) != 0 && errno != EINVAL) return last_system_error();
    return {};
  }

  /// A network file system may report only now that a write failed.
  [[nodiscard]] std::error_code close() {
    if (::close(std::exchange(descriptor_, -1)) != 0) return last_system_error();
    return {};
  }

 private:
  friend class ReplacementFile;

  static FileStatus summary_of(const struct stat& found) {
    const bool ordinary = S_ISREG(found.st_mode);
    return {ordinary, ordinary ? static_cast<std::size_t>(found.st_size) : 0};
  }

  std::error_code open(const std::string& path, int flags) {
    constexpr mode_t default_permissions = 0666;  // The user's umask narrows them.
    discard();
    descriptor_ = ::open(path.c_str(), flags | O_CLOEXEC, default_permissions);
    return is_open() ? std::error_code() : last_system_error();
  }

  /// Writes to the same place as a descriptor that is open already.
  std::error_code share(int descriptor) {
    discard();
    descriptor_ = ::fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    return is_open() ? std::error_code() : last_system_error();
  }

  void discard() {
    if (is_open()) ::close(std::exchange(descriptor_, -1));
  }

  int descriptor_ = -1;
};

}  // namespace pomp::detail

#endif
