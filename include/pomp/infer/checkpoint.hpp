#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <pomp/data/input_file.hpp>
#include <pomp/data/output_file.hpp>
#include <pomp/infer/checkpoint_format.hpp>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace pomp::detail::inline POMP_ABI {

/// Each process of a team has its own file, since appends to one are not safe on a network file system.
inline std::string checkpoint_of_rank(const std::string& path, std::size_t rank) {
  return rank == 0 ? path : message("{}.rank{}", path, rank);
}

inline bool exists(const std::string& path) { return ::access(path.c_str(), F_OK) == 0; }

/// Nothing, if there is no such file.
[[gnu::cold]] inline std::string checkpoint_text(const std::string& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return {};
  if (!S_ISREG(status.st_mode)) refuse("the checkpoint {} must be an ordinary file", path);
  return status.st_size == 0 ? std::string() : read_bytes(path);
}

/// The seed of the search that wrote this file, if there is one.
[[gnu::cold]] inline std::optional<std::uint64_t> checkpoint_seed(const std::string& path) {
  const std::string text = checkpoint_text(path);
  if (text.empty()) return {};
  return CheckpointHeader::read(text.substr(0, text.find('\n')), path).seed;
}

/// The whole lines of finished starts in a file that must be of this search.
[[gnu::cold]] inline std::string finished_lines(const std::string& path, std::string_view text,
                                                const CheckpointHeader& search, std::size_t params) {
  if (text.empty()) return {};
  const CheckpointHeader found = CheckpointHeader::read(take_until(text, '\n'), path);
  if (found.seed != search.seed || found.settings != search.settings) {
    refuse("{} holds an unfinished or earlier search with {}; run that again as it was, or move or delete the file",
           path,
           found.seed != search.seed ? message("seed {}", found.seed) : "another model, data, starts or settings");
  }
  take_until(text, '\n');
  const std::string_view whole = text.substr(0, text.rfind('\n') + 1);
  std::size_t number = 3;
  for (std::string_view rest = whole; !rest.empty(); ++number) {
    if (!read_checkpoint_line(take_until(rest, '\n'), params))
      refuse("{}, line {} is damaged; delete that line to run its start again", path, number);
  }
  return std::string(whole);
}

/// A file that gains a line for each finished start.
class Checkpoint {
 public:
  [[gnu::cold]] Checkpoint(std::string path, const CheckpointHeader& header, const Names& params)
      : path_(std::move(path)) {
    const std::string text = checkpoint_text(path_);
    finished_ = finished_lines(path_, text, header, params.size());
    file_.descriptor = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file_.descriptor < 0) refuse("cannot write {}: {}", path_, std::generic_category().message(errno));
    // Some network file systems have no locks; only a lock that is held stops us.
    if (::flock(file_.descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      refuse("another search is writing {}", path_);
    // A kill may have cut the last line short.
    if (::ftruncate(file_.descriptor, static_cast<off_t>(finished_.empty() ? 0 : text.rfind('\n') + 1)) != 0)
      fail(errno);
    if (finished_.empty()) append(header.text(params));
  }

  const std::string& finished() const { return finished_; }

  /// For one thread at a time.
  void append(std::string_view text) {
    // After a part of a line, nothing more may be written.
    if (error_ != 0) fail(error_);
    if (const int error = write_fully(file_.descriptor, text); error != 0) fail(error);
    if (::fsync(file_.descriptor) != 0 && errno != EINVAL) fail(errno);
  }

 private:
  struct File {
    File() = default;
    File(const File&) = delete;
    File& operator=(const File&) = delete;
    ~File() {
      if (descriptor >= 0) ::close(descriptor);
    }
    int descriptor = -1;
  };

  [[noreturn]] void fail(int error) {
    error_ = error;
    throw RunError(message("cannot write {}: {}", path_, std::generic_category().message(error)));
  }

  std::string path_;
  std::string finished_;
  File file_;
  int error_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
