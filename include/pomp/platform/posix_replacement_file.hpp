// `ReplacementFile` on Linux and macOS.
#pragma once

#ifndef _WIN32

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <pomp/base/message.hpp>
#include <pomp/platform/file.hpp>

namespace pomp::detail {

/// A file that is written beside its target and then takes its place: open, write, finish,
/// take_place. If it never does, it vanishes. Devices and pipes are written straight through.
class ReplacementFile {
 public:
  ReplacementFile() = default;
  ReplacementFile(const ReplacementFile&) = delete;
  ReplacementFile& operator=(const ReplacementFile&) = delete;

  ~ReplacementFile() {
    file_.discard();
    if (!temporary_.empty()) remove_file(temporary_);
  }

  [[nodiscard, gnu::cold]] std::error_code open(const std::filesystem::path& given) {
    const std::filesystem::path path = follow_links(given);
    // Sharing the descriptor keeps the shell's redirection, and its position in the file.
    if (const int shared = descriptor_named(path.string()); shared >= 0) return file_.share(shared);

    struct stat old {};
    if (::stat(path.c_str(), &old) != 0) {
      return errno == ENOENT ? open_beside(path) : last_system_error();
    }
    if (::access(path.c_str(), W_OK) != 0) return last_system_error();
    if (!S_ISREG(old.st_mode)) return file_.open(path.string(), O_WRONLY | O_NOCTTY);
    if (const std::error_code error = open_beside(path)) return error;
    inherit_access(old);
    return {};
  }

  /// False for a device or a pipe.
  bool replaces_file() const { return !target_.empty(); }

  /// Empty where the unfinished file has no name.
  const std::string& temporary_name() const { return temporary_; }

  [[nodiscard]] std::error_code write(std::string_view bytes) const { return file_.write(bytes); }

  /// Closes the file. One that replaces another is then on the disk, under temporary_name().
  [[nodiscard, gnu::cold]] std::error_code finish() {
    if (replaces_file()) {
      if (const std::error_code error = file_.sync()) return error;
      if (temporary_.empty()) {
        if (const std::error_code error = claim_temporary_name()) return error;
      }
    }
    return file_.close();
  }

  /// Moves the finished file onto its target. If that fails, it is kept under the name that it had.
  [[nodiscard, gnu::cold]] std::error_code take_place() {
    const std::string finished = std::exchange(temporary_, {});
    if (std::rename(finished.c_str(), target_.c_str()) != 0) {
      // A file that is mounted in its place, as by Docker, cannot be replaced, only written over.
      if (errno != EBUSY && errno != EXDEV) return last_system_error();
      if (const std::error_code error = copy_onto_target(finished)) return error;
      remove_file(finished);
    }
    sync_folder();
    return {};
  }

 private:
  /// N for /dev/fd/N, which is where /dev/stdout leads; otherwise -1.
  static int descriptor_named(const std::string& path) {
    if (!path.starts_with("/dev/fd/") && !path.starts_with("/proc/self/fd/")) return -1;
    const char* const number = path.data() + path.rfind('/') + 1;
    const char* const end = path.data() + path.size();
    int descriptor = -1;
    return std::from_chars(number, end, descriptor).ptr == end ? descriptor : -1;
  }

  /// Where a symbolic link leads, since it is that file which is replaced, and not the link.
  [[gnu::cold]] static std::filesystem::path follow_links(std::filesystem::path path) {
    constexpr int most_links = 40;  // As many as Linux follows.
    for (int links = 0; links < most_links; ++links) {
      if (descriptor_named(path.string()) >= 0) break;
      std::error_code not_a_link;
      const std::filesystem::path next = std::filesystem::read_symlink(path, not_a_link);
      if (not_a_link) break;
      path = path.parent_path() / next;
    }
    return path;
  }

  /// Opens a new file in the folder of `path`, as renaming works only within a file system.
  [[gnu::cold]] std::error_code open_beside(const std::filesystem::path& path) {
    const std::filesystem::path absolute = std::filesystem::absolute(path);
    target_ = absolute.string();
    folder_ = absolute.parent_path().string();
#ifdef O_TMPFILE
    // A file without a name vanishes even if the process is killed. Naming it later needs /proc.
    if (::access("/proc/self/fd", X_OK) == 0) {
      const std::error_code unsupported = file_.open(folder_, O_TMPFILE | O_WRONLY);
      if (!unsupported) return {};
    }
#endif
    return claim_temporary_name();
  }

  /// Both steps are best efforts: some file systems have neither groups nor permissions.
  void inherit_access(const struct stat& old) const {
    constexpr auto same_owner = static_cast<uid_t>(-1);
    [[maybe_unused]] const int group_kept = ::fchown(file_.descriptor_, same_owner, old.st_gid);
    ::fchmod(file_.descriptor_, old.st_mode & 0777);
  }

  /// Gives the open file an unused name beside the target, or creates a file there if none is open.
  [[gnu::cold]] std::error_code claim_temporary_name() {
    for (unsigned attempt = 0;; ++attempt) {
      std::string name = message("{}/.pomp-{}-{}.tmp", folder_, ::getpid(), attempt);
      const std::error_code error =
          file_.is_open() ? link_as(name) : file_.open(name, O_CREAT | O_EXCL | O_WRONLY);
      if (!error) temporary_ = std::move(name);
      if (error.value() != EEXIST) return error;
    }
  }

  std::error_code link_as(const std::string& name) const {
    const std::string unnamed = message("/proc/self/fd/{}", file_.descriptor_);
    if (::linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      return last_system_error();
    }
    return {};
  }

  [[gnu::cold]] std::error_code copy_onto_target(const std::string& finished) const {
    constexpr std::size_t chunk_bytes = std::size_t{1} << 14;
    File source;
    File target;
    if (const std::error_code error = source.open_to_read(finished)) return error;
    if (const std::error_code error = target.open(target_, O_WRONLY | O_TRUNC)) return error;
    std::string room(chunk_bytes, '\0');
    while (true) {
      std::string_view received;
      if (const std::error_code error = source.read_some(room, received)) return error;
      if (received.empty()) return target.sync();
      if (const std::error_code error = target.write(received)) return error;
    }
  }

  /// Puts the folder's names on the disk, so that a crash cannot undo the renaming but keep what
  /// followed it. Not every file system can, so a failure is ignored.
  void sync_folder() const {
    File folder;
    const std::error_code unopened = folder.open(folder_, O_RDONLY | O_DIRECTORY);
    if (!unopened) static_cast<void>(folder.sync());
  }

  File file_;
  std::string target_;  // Empty when writing straight through.
  std::string folder_;
  std::string temporary_;
};

}  // namespace pomp::detail

#endif
