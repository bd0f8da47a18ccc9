// The checkpoint of `fit`: a file of what it has measured so far.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>

#include <pomp/infer/fit/checkpoint.hpp>
#include <pomp/infer/study/fingerprint.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/parallel/packing.hpp>

namespace pomp::detail::inline POMP_ABI {

/// All that a fit does follows from its seed and its measurements. So those are saved, each under a
/// key, and a run that is resumed replays them. Threads may share it. In a team, every process
/// makes the same calls, and only the first has the file.
class Journal {
 public:
  static std::optional<std::uint64_t> seed_in(const std::string& path) {
    const std::string whole = checkpoint_text(path);
    if (holds_nothing(whole)) return {};
    std::string_view text = whole;
    std::uint64_t seed = 0;
    if (!consume(text, opening) || !read_whole(take_until(text, ','), seed)) {
      refuse("{} is not a checkpoint of fit that this version reads; name another file", path);
    }
    return seed;
  }

  /// Without a path it saves nothing. `problem` is a fingerprint of the model and the data.
  Journal(const std::string& path, std::uint64_t seed, std::uint64_t problem, const Team& team)
      : path_(path) {
    if (path.empty()) return;
    const std::string header = message("{}{}, problem {}\nkey,numbers\n", opening, seed, problem);
    const auto open = [&] {
      if (team.rank() > 0) return Names();
      file_.emplace(path);
      std::string text = text_to_go_on_from(path, header);
      file_->reset(text);
      return Names{std::move(text)};
    };
    const std::string text = gather_values<std::string>(ranks_of(team), open).front();
    read_lines(std::string_view(text).substr(header.size()), path);
  }

  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal() {
    try {
      if (file_) file_->append(unwritten_);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
      // These last measurements can be made again.
    }
  }

  /// What was saved under the key, or else what `measure` gives. A few are measured again, to see
  /// that the model is the same.
  Rows remember(std::uint64_t key, const std::function<Rows()>& measure) {
    constexpr std::uint64_t check_one_in = 16;
    const auto saved = saved_.find(key);
    if (saved == saved_.end()) {
      Rows found = measure();
      if (file_) write_soon(line_of(key, found));
      return found;
    }
    if (key % check_one_in == 0 && !are_alike(measure(), saved->second)) {
      refuse("the model or the method has changed since {} was written; move or delete that file",
             path_);
    }
    return saved->second;
  }

 private:
  static constexpr std::string_view opening = "# pomp fit checkpoint format 1, seed ";

  /// The last digits of a mean likelihood depend on the system's library.
  static bool are_alike(const Rows& one, const Rows& other) {
    const auto are_close = [](double a, double b) { return !(std::abs(a - b) > 1e-6); };
    const auto rows_are_close = [&](const auto& a, const auto& b) {
      return std::equal(a.begin(), a.end(), b.begin(), b.end(), are_close);
    };
    return std::equal(one.begin(), one.end(), other.begin(), other.end(), rows_are_close);
  }

  static bool holds_nothing(std::string_view text) {
    return opening.starts_with(text) || is_unused(text, opening) ||
           is_unused(text, search_opening) || is_unused(text, chain_opening);
  }

  /// It lacks any last line that a kill cut short.
  static std::string text_to_go_on_from(const std::string& path, const std::string& header) {
    std::string whole = checkpoint_text(path);
    if (holds_nothing(whole)) return header;
    if (!whole.starts_with(header)) {
      seed_in(path);  // Refuses a file that is no checkpoint at all.
      refuse(
          "{} holds a fit with another seed, model, data or parameters; run that again as it was, "
          "or move or delete the file",
          path);
    }
    whole.resize(whole.rfind('\n') + 1);
    return whole;
  }

  /// The key, and then the rows with a comma before each and a space after each number.
  static std::string line_of(std::uint64_t key, const Rows& rows) {
    std::string line = message("{}", key);
    for (const std::vector<double>& row : rows) {
      line += ',';
      for (const double value : row) line += number_text(value) + ' ';
    }
    Fingerprint print;
    print.add(line);
    return message("{},{}\n", line, print.value());
  }

  void read_lines(std::string_view text, const std::string& path) {
    constexpr std::size_t header_lines = 2;
    for (std::size_t number = header_lines + 1; !text.empty(); ++number) {
      const std::string_view line = take_until(text, '\n');
      std::string_view cells = line.substr(0, line.rfind(','));
      std::uint64_t key = 0;
      read_whole(take_until(cells, ','), key);
      Rows rows;
      while (!cells.empty()) {
        std::vector<double>& row = rows.emplace_back();
        for (std::string_view cell = take_until(cells, ','); !cell.empty();) {
          read_whole(take_until(cell, ' '), row.emplace_back(not_a_number));
        }
      }
      if (line_of(key, rows) != std::string(line) + '\n') {
        refuse("{}, line {} is damaged; delete that line", path, number);
      }
      saved_[key] = std::move(rows);
    }
  }

  void write_soon(const std::string& line) {
    // Each write waits for the disk, so lines are gathered for this long.
    constexpr std::chrono::seconds between_writes(1);
    const std::lock_guard lock(mutex_);
    unwritten_ += line;
    const auto now = std::chrono::steady_clock::now();
    if (!file_ || now - last_write_ <= between_writes) return;
    file_->append(std::exchange(unwritten_, ""));
    last_write_ = now;
  }

  std::string path_;
  std::optional<Checkpoint> file_;
  std::unordered_map<std::uint64_t, Rows> saved_;
  std::mutex mutex_;
  std::string unwritten_;
  std::chrono::steady_clock::time_point last_write_{};
};

}  // namespace pomp::detail::inline POMP_ABI
