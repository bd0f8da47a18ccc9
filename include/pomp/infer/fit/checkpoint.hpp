#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <pomp/infer/fit/checkpoint_format.hpp>
#include <pomp/io/input_file.hpp>
#include <pomp/io/output_file.hpp>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Each process of a team has its own file, since appends to one are not safe on a network file system.
inline std::string checkpoint_of_rank(const std::string& path, std::size_t rank) {
  return rank == 0 ? path : message("{}.rank{}", path, rank);
}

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

/// Whether a header's settings are those of this search, as its format hashes them.
using SettingsTest = std::function<bool(const CheckpointHeader&)>;

/// The starts in a file that must be of this search. A last line that a kill cut short is dropped.
[[gnu::cold]] inline std::vector<SavedStart> read_checkpoint(const std::string& path, std::uint64_t seed,
                                                             const SettingsTest& is_own, std::size_t params) {
  const std::string whole = checkpoint_text(path);
  std::string_view text = whole;
  if (text.empty()) return {};
  const CheckpointHeader found = CheckpointHeader::read(take_until(text, '\n'), path);
  if (found.seed != seed || !is_own(found)) {
    refuse("{} holds an unfinished or earlier search with {}; run that again as it was, or move or delete the file",
           path, found.seed != seed ? message("seed {}", found.seed) : "another model, data, starts or settings");
  }
  take_until(text, '\n');
  text = text.substr(0, text.rfind('\n') + 1);
  std::vector<SavedStart> starts;
  for (std::size_t number = 3; !text.empty(); ++number) {
    std::optional<SavedStart> start = read_checkpoint_line(take_until(text, '\n'), params, found.format);
    if (!start) refuse("{}, line {} is damaged; delete that line to run its start again", path, number);
    starts.push_back(std::move(*start));
  }
  return starts;
}

/// A file that gains a line for each finished start. It is locked for as long as this lasts.
class Checkpoint {
 public:
  [[gnu::cold]] explicit Checkpoint(std::string path) : path_(std::move(path)) {
    checkpoint_text(path_);
    open();
  }

  /// Leaves the file holding just this text. A crash leaves the old text or the new.
  [[gnu::cold]] void reset(const std::string& text) {
    const std::string old = checkpoint_text(path_);
    if (text.starts_with(old)) return append(std::string_view(text).substr(old.size()));
    write_file(path_, [&](std::ostream& out) { out << text; });
    open();
  }

  /// For one thread at a time.
  void append(std::string_view text) {
    // After a part of a line, nothing more may be written.
    if (error_ == 0) error_ = write_fully(file_->number, text);
    if (error_ == 0 && ::fsync(file_->number) != 0 && errno != EINVAL) error_ = errno;
    if (error_ != 0) throw RunError(message("cannot write {}: {}", path_, std::generic_category().message(error_)));
  }

 private:
  void open() {
    file_.reset();
    file_.emplace(::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
    if (file_->number < 0) refuse("cannot write {}: {}", path_, std::generic_category().message(errno));
    // Some network file systems have no locks; only a lock that is held stops us.
    if (::flock(file_->number, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      refuse("another search is writing {}", path_);
  }

  std::string path_;
  std::optional<Descriptor> file_;
  int error_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
