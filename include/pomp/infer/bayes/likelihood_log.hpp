// The checkpoint of pmcmc: a file of the log likelihoods that it has found so far.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>

#include <pomp/infer/fit/checkpoint.hpp>

namespace pomp::detail::inline POMP_ABI {

/// All that a sampler does follows from its seed and the likelihoods that it was given. So those
/// are saved, each under a key, and a run that is resumed replays them. Threads may share it.
class LikelihoodLog {
 public:
  /// The seed of the run that wrote this file, if there is one.
  static std::optional<std::uint64_t> seed_in(const std::string& path) {
    const std::string whole = checkpoint_text(path);
    if (is_unused(whole, search_opening)) return {};
    std::string_view text = whole;
    std::uint64_t seed = 0;
    if (!consume(text, opening) || !read_whole(take_until(text, ','), seed)) {
      refuse("{} is not a checkpoint of pmcmc that this version reads; name another file", path);
    }
    return seed;
  }

  /// Reads the files of all ranks, and goes on writing that of `rank`. `data` is a fingerprint.
  LikelihoodLog(const std::string& path, std::size_t rank, std::uint64_t seed, std::uint64_t data)
      : path_(path), file_(checkpoint_of_rank(path, rank)) {
    const std::string header = message("{}{}, data {}\nkey,loglik\n", opening, seed, data);
    std::string own_text;
    for (std::size_t r = 0; r <= rank || exists(checkpoint_of_rank(path, r)); ++r) {
      std::string text = load(checkpoint_of_rank(path, r), header);
      if (r == rank) own_text = std::move(text);
    }
    file_.reset(own_text);
  }

  LikelihoodLog(const LikelihoodLog&) = delete;
  LikelihoodLog& operator=(const LikelihoodLog&) = delete;
  ~LikelihoodLog() {
    try {
      file_.append(unwritten_);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
      // These last likelihoods can be found again.
    }
  }

  /// How many likelihoods the files held at the start.
  std::size_t size() const { return saved_.size(); }

  std::size_t asked_for() const { return asked_for_; }

  /// A saved log likelihood. A few are withheld, so that `record` can see that the model is the
  /// same: the first ones, and one in a hundred after them.
  std::optional<double> recall(std::uint64_t key) {
    constexpr std::size_t first_withheld = 8;
    constexpr std::uint64_t withhold_one_in = 100;
    const auto saved = saved_.find(key);
    if (saved == saved_.end()) return {};
    ++asked_for_;
    // A likelihood of 0 says little about the model, so it does not count among the first.
    const bool among_first = saved->second != -infinity && ++recalled_ <= first_withheld;
    if (among_first || key % withhold_one_in == 0) return {};
    return saved->second;
  }

  /// Saves a log likelihood that `recall` did not give, or compares it with the one withheld.
  void record(std::uint64_t key, double loglik) {
    const auto saved = saved_.find(key);
    if (saved == saved_.end()) {
      write_soon(message("{},{}\n", key, number_text(loglik)));
    } else if (loglik != saved->second) {
      refuse(
          "the model or its settings have changed since {} was written; move or delete that file",
          path_);
    }
  }

 private:
  static constexpr std::string_view opening = "# pomp chain checkpoint format 1, seed ";

  /// Takes in the likelihoods of one file. Returns the text that it should go on from, which lacks
  /// any last line that a kill cut short.
  std::string load(const std::string& name, const std::string& header) {
    std::string whole = checkpoint_text(name);
    if (header.starts_with(whole) || is_unused(whole, opening) ||
        is_unused(whole, search_opening)) {
      return header;
    }
    whole.resize(whole.rfind('\n') + 1);
    std::string_view text = whole;
    if (!consume(text, header)) {
      seed_in(name);  // Refuses a file that is no checkpoint at all.
      refuse(
          "{} holds a run with another seed or other data; run that again as it was, or move or "
          "delete the file",
          name);
    }
    constexpr std::size_t header_lines = 2;
    for (std::size_t line = header_lines + 1; !text.empty(); ++line) {
      std::string_view cells = take_until(text, '\n');
      std::uint64_t key = 0;
      if (!read_whole(take_until(cells, ','), key) || !read_whole(cells, saved_[key])) {
        refuse("{}, line {} is damaged; delete that line", name, line);
      }
    }
    return whole;
  }

  void write_soon(const std::string& line) {
    // Each write waits for the disk, so lines are gathered for this long.
    constexpr std::chrono::seconds between_writes(1);
    const std::lock_guard lock(mutex_);
    unwritten_ += line;
    const auto now = std::chrono::steady_clock::now();
    if (now - last_write_ <= between_writes) return;
    file_.append(std::exchange(unwritten_, ""));
    last_write_ = now;
  }

  std::string path_;
  Checkpoint file_;
  std::unordered_map<std::uint64_t, double> saved_;
  std::atomic<std::size_t> recalled_ = 0;
  std::atomic<std::size_t> asked_for_ = 0;
  std::mutex mutex_;
  std::string unwritten_;
  std::chrono::steady_clock::time_point last_write_{};
};

}  // namespace pomp::detail::inline POMP_ABI
