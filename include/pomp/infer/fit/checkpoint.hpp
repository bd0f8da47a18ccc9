// The file in which a search saves each finished start, so that it can resume after a kill.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/infer/fit/checkpoint_format.hpp>
#include <pomp/io/input_file.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/platform/file.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Each process of a team has its own file, since appends to one are not safe on a network file
/// system.
inline std::string checkpoint_of_rank(const std::string& path, std::size_t rank) {
  return rank == 0 ? path : message("{}.rank{}", path, rank);
}

/// All that a checkpoint holds, or nothing if there is no such file.
[[gnu::cold]] inline std::string checkpoint_text(const std::string& path) {
  const std::optional<FileStatus> status = File::status_of(path);
  if (!status) return {};
  if (!status->ordinary) refuse("the checkpoint {} must be an ordinary file", path);
  return status->bytes == 0 ? std::string() : read_bytes(path);
}

/// How the two kinds of checkpoint begin.
inline constexpr std::string_view search_opening = "# pomp checkpoint format ";
inline constexpr std::string_view chain_opening = "# pomp chain checkpoint format ";

/// The whole lines that follow the header and the names of the columns. A last line that a kill cut
/// short is dropped.
[[gnu::cold]] inline std::string_view saved_lines(std::string_view text) {
  take_until(text, '\n');
  // A unit's name may hold a line break, which is then inside quotes.
  bool quoted = false;
  while (!text.empty()) {
    for (const char c : take_until(text, '\n')) quoted ^= c == '"';
    if (!quoted) break;
  }
  return text.substr(0, text.rfind('\n') + 1);
}

/// Whether a file has no text, or is a checkpoint of this kind in which nothing was saved. To
/// replace it loses nothing.
inline bool is_unused(std::string_view text, std::string_view opening) {
  return text.empty() || (text.starts_with(opening) && saved_lines(text).empty());
}

/// The seed of the search that wrote this file, if there is one.
[[gnu::cold]] inline std::optional<std::uint64_t> checkpoint_seed(const std::string& path) {
  const std::string text = checkpoint_text(path);
  if (is_unused(text, chain_opening)) return {};
  return CheckpointHeader::read(text.substr(0, text.find('\n')), path).seed;
}

/// Whether every line is that of a start which broke off, and would run again in any case.
[[gnu::cold]] inline bool has_no_result(std::string_view lines, std::size_t params,
                                        std::uint64_t format) {
  while (!lines.empty()) {
    const auto start = read_checkpoint_line(take_until(lines, '\n'), params, format);
    if (!start || !start->row.broke_off()) return false;
  }
  return true;
}

/// Whether a header's settings are those of this search, as its format hashes them.
using SettingsTest = std::function<bool(const CheckpointHeader&)>;

/// The starts in a file, which must be of this search if it holds any result.
[[gnu::cold]] inline std::vector<SavedStart> read_checkpoint(const std::string& path,
                                                             std::uint64_t seed,
                                                             const SettingsTest& is_own,
                                                             std::size_t params) {
  const std::string whole = checkpoint_text(path);
  std::string_view text = whole;
  if (is_unused(text, chain_opening)) return {};
  const CheckpointHeader found = CheckpointHeader::read(take_until(text, '\n'), path);
  text = saved_lines(whole);
  if (has_no_result(text, params, found.format)) return {};
  if (found.seed != seed || !is_own(found)) {
    refuse(
        "{} holds an unfinished or earlier search with {}; run that again as it was, or move or "
        "delete the file",
        path,
        found.seed != seed ? message("seed {}", found.seed)
                           : "another model, data, starts or settings");
  }
  const auto header_lines = std::count(whole.data(), text.data(), '\n');
  std::vector<SavedStart> starts;
  for (auto number = header_lines + 1; !text.empty(); ++number) {
    std::optional<SavedStart> start =
        read_checkpoint_line(take_until(text, '\n'), params, found.format);
    if (!start) {
      refuse("{}, line {} is damaged; delete that line to run its start again", path, number);
    }
    starts.push_back(std::move(*start));
  }
  return starts;
}

/// A file that gains a line for each finished start. It is locked for as long as this lasts.
class Checkpoint {
 public:
  [[gnu::cold]] explicit Checkpoint(std::string path) : path_(std::move(path)) {
    checkpoint_text(path_);  // Refuses a pipe or a device, which opening could wait on.
    open();
  }

  /// Leaves the file holding just this text. A crash leaves the old text or the new.
  [[gnu::cold]] void reset(const std::string& text) {
    const std::string old = checkpoint_text(path_);
    if (text.starts_with(old)) {
      append(std::string_view(text).substr(old.size()));
      return;
    }
    file_.give_way();
    write_file(
        path_, [&](std::ostream& out) { out << text; }, Packing::none);
    open();
  }

  /// Returns once the text is on the disk. Only one thread at a time may call it.
  void append(std::string_view text) {
    // After a part of a line, nothing more may be written.
    if (!error_) error_ = file_.write(text);
    if (!error_) error_ = file_.sync();
    if (error_) throw RunError(message("cannot write {}: {}", path_, error_.message()));
  }

 private:
  void open() {
    if (const std::error_code error = file_.open_to_append(path_)) {
      refuse("cannot write {}: {}", path_, error.message());
    }
    if (!file_.try_lock()) refuse("another search is writing {}", path_);
  }

  std::string path_;
  File file_;
  std::error_code error_;
};

}  // namespace pomp::detail::inline POMP_ABI
