#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <ostream>
#include <pomp/base/message.hpp>
#include <pomp/io/posix_file.hpp>
#include <streambuf>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace pomp::detail {

/// A file that replaces the one at its path only once it is whole. Devices and pipes are written straight through.
class OutputFile : private std::streambuf {
 public:
  /// Opens at once, so that a bad path is refused before a long run.
  [[gnu::cold]] explicit OutputFile(const std::filesystem::path& path) : name_(path.string()) {
    if (name_.empty()) refuse("cannot write a file with an empty name");
    setp(buffer_.data(), buffer_.data() + buffer_.size());
    stream_.imbue(std::locale::classic());
    stream_.exceptions(std::ios::badbit);
    open_destination(follow_links(path));
    if (descriptor_ < 0) refuse("cannot write {}: {}", name_, std::generic_category().message(errno));
  }

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  ~OutputFile() override {
    if (descriptor_ >= 0) ::close(descriptor_);
    if (!temporary_.empty()) ::unlink(temporary_.c_str());
  }

  /// A write that fails throws RunError.
  std::ostream& stream() { return stream_; }

  /// False for a device or a pipe.
  bool replaces_file() const { return !target_.empty(); }

  /// Empty where the unfinished file has no name.
  const std::string& temporary_name() const { return temporary_; }

  [[gnu::cold]] void commit() {
    drain();
    if (!target_.empty()) {
      if (::fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
      if (temporary_.empty() && !claim_temporary_name()) fail(errno);
    }
    if (::close(std::exchange(descriptor_, -1)) != 0) fail(errno);
    if (target_.empty()) return;
    // From here on the finished file outlives any failure.
    const std::string finished = std::exchange(temporary_, {});
    int error = std::rename(finished.c_str(), target_.c_str()) == 0 ? 0 : errno;
    // A file that is mounted in its place, as by Docker, cannot be replaced, only written over.
    if (error == EBUSY || error == EXDEV) error = move_by_copying(finished, target_);
    if (error != 0) {
      throw RunError(
          message("cannot write {}: {}; the result is in {}", name_, std::generic_category().message(error), finished));
    }
    sync_folder(folder_);
  }

 private:
  static constexpr std::size_t buffer_bytes = std::size_t{1} << 16;
  static constexpr mode_t default_permissions = 0666;

  /// N for /dev/fd/N, which is where /dev/stdout leads; otherwise -1.
  static int descriptor_named(const std::string& path) {
    int descriptor = -1;
    const char* const end = path.data() + path.size();
    if (!path.starts_with("/dev/fd/") && !path.starts_with("/proc/self/fd/")) return -1;
    return std::from_chars(path.data() + path.rfind('/') + 1, end, descriptor).ptr == end ? descriptor : -1;
  }

  [[gnu::cold]] static std::filesystem::path follow_links(std::filesystem::path path) {
    constexpr int most_links = 40;
    for (int links = 0; links < most_links && descriptor_named(path.string()) < 0; ++links) {
      std::error_code not_a_link;
      const std::filesystem::path next = std::filesystem::read_symlink(path, not_a_link);
      if (not_a_link) break;
      path = path.parent_path() / next;
    }
    return path;
  }

  /// On failure, leaves the descriptor negative and the reason in errno.
  [[gnu::cold]] void open_destination(const std::filesystem::path& path) {
    // Sharing the descriptor keeps the shell's redirection, and its position in the file.
    if (const int shared = descriptor_named(path.string()); shared >= 0) {
      descriptor_ = ::fcntl(shared, F_DUPFD_CLOEXEC, 0);
      return;
    }
    struct stat old {};
    const bool exists = ::stat(path.c_str(), &old) == 0;
    if (exists ? ::access(path.c_str(), W_OK) != 0 : errno != ENOENT) return;
    if (exists && !S_ISREG(old.st_mode)) {
      descriptor_ = ::open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
      return;
    }
    const std::filesystem::path absolute = std::filesystem::absolute(path);
    target_ = absolute.string();
    folder_ = absolute.parent_path().string();
#ifdef O_TMPFILE
    // A file without a name vanishes even if the process is killed. Naming it later needs /proc.
    if (::access("/proc/self/fd", X_OK) == 0) {
      descriptor_ = ::open(folder_.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, default_permissions);
    }
#endif
    if (descriptor_ < 0 && !claim_temporary_name()) return;
    if (!exists) return;
    // Both are best efforts: some file systems have neither groups nor permissions.
    [[maybe_unused]] const int group_kept = ::fchown(descriptor_, static_cast<uid_t>(-1), old.st_gid);
    ::fchmod(descriptor_, old.st_mode & 0777);
  }

  /// Gives the open file an unused name beside the target, or creates a file there if none is open.
  bool claim_temporary_name() {
    for (unsigned attempt = 0;; ++attempt) {
      std::string name = message("{}/.pomp-{}-{}.tmp", folder_, ::getpid(), attempt);
      const std::string unnamed = message("/proc/self/fd/{}", descriptor_);
      const int result = descriptor_ >= 0
                             ? ::linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW)
                             : descriptor_ =
                                   ::open(name.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, default_permissions);
      if (result >= 0) temporary_ = std::move(name);
      if (result >= 0 || errno != EEXIST) return result >= 0;
    }
  }

  [[noreturn, gnu::cold]] void fail(int error) {
    first_error_ = error;
    throw RunError(message("cannot write {}: {}", name_, std::generic_category().message(error)));
  }

  void write_all(const char* bytes, const char* end) {
    // Bytes lost once must never be committed, even if the caller swallowed the exception.
    if (first_error_ != 0) fail(first_error_);
    if (const int error = write_fully(descriptor_, {bytes, end}); error != 0) fail(error);
  }

  void drain() {
    write_all(pbase(), pptr());
    setp(pbase(), epptr());
  }

  int sync() override {
    drain();
    return 0;
  }

  int_type overflow(int_type c) override {
    drain();
    return traits_type::eq_int_type(c, traits_type::eof()) ? 0 : sputc(traits_type::to_char_type(c));
  }

  std::streamsize xsputn(const char* bytes, std::streamsize count) override {
    if (count < static_cast<std::streamsize>(buffer_bytes)) return std::streambuf::xsputn(bytes, count);
    drain();
    write_all(bytes, bytes + count);
    return count;
  }

  std::string name_;
  std::string target_;  // Empty when writing straight through.
  std::string folder_;
  std::string temporary_;
  int descriptor_ = -1;
  int first_error_ = 0;
  std::vector<char> buffer_ = std::vector<char>(buffer_bytes);
  std::ostream stream_{this};
};

[[gnu::cold]] inline void write_file(const std::filesystem::path& path,
                                     const std::function<void(std::ostream&)>& write) {
  OutputFile file(path);
  write(file.stream());
  file.commit();
}

}  // namespace pomp::detail
