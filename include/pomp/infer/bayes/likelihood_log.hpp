#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <pomp/infer/fit/checkpoint.hpp>
#include <string>
#include <unordered_map>

namespace pomp::detail::inline POMP_ABI {

/// A sampler's checkpoint. All that a sampler does follows from its seed and the likelihoods that it was given, so
/// those are saved, and a run that is resumed replays them.
class LikelihoodLog {
 public:
  static constexpr std::string_view opening = "# pomp chain checkpoint format 1, seed ";

  /// The seed of the run that wrote this file, if there is one.
  static std::optional<std::uint64_t> seed_in(const std::string& path) {
    const std::string whole = checkpoint_text(path);
    std::string_view text = whole;
    std::uint64_t seed = 0;
    if (text.empty()) return {};
    if (!consume(text, opening) || !read_whole(take_until(text, ','), seed))
      refuse("{} is not a checkpoint of pmcmc that this version reads; name another file", path);
    return seed;
  }

  LikelihoodLog(const std::string& path, std::size_t rank, std::uint64_t seed, std::uint64_t data)
      : path_(path), file_(checkpoint_of_rank(path, rank)) {
    const std::string header = message("{}{}, data {}\nkey,loglik\n", opening, seed, data);
    std::string own = header;
    for (std::size_t r = 0; r <= rank || exists(checkpoint_of_rank(path, r)); ++r) {
      const std::string name = checkpoint_of_rank(path, r), whole = checkpoint_text(name);
      if (header.starts_with(whole)) continue;
      std::string_view text = std::string_view(whole).substr(0, whole.rfind('\n') + 1);
      if (r == rank) own = text;
      if (!consume(text, header)) {
        seed_in(name);
        refuse("{} holds a run with another seed or other data; run that again as it was, or move or delete the file",
               name);
      }
      for (std::size_t line = 3; !text.empty(); ++line) {
        std::string_view cells = take_until(text, '\n');
        std::uint64_t key = 0;
        if (!read_whole(take_until(cells, ','), key) || !read_whole(cells, saved_[key]))
          refuse("{}, line {} is damaged; delete that line", name, line);
      }
    }
    file_.reset(own);
  }

  LikelihoodLog(const LikelihoodLog&) = delete;
  LikelihoodLog& operator=(const LikelihoodLog&) = delete;
  ~LikelihoodLog() {
    try {
      file_.append(pending_);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): these last likelihoods can be found again
    }
  }

  std::size_t size() const { return saved_.size(); }

  /// The first few that are saved, and one in a hundred after them, are found again, to see that the model is the same.
  double recall(std::uint64_t key, const std::function<double()>& find) {
    const auto known = saved_.find(key);
    if (known != saved_.end() && (known->second == -infinity || ++recalled_ > 8) && key % 100 != 0)
      return known->second;
    const double value = find();
    if (known != saved_.end()) {
      if (value != known->second)
        refuse("the model or its settings have changed since {} was written; move or delete that file", path_);
      return value;
    }
    const std::lock_guard lock(mutex_);
    pending_ += message("{},{}\n", key, number_text(value));
    if (const auto now = std::chrono::steady_clock::now(); now - written_ > std::chrono::seconds(1)) {
      file_.append(std::exchange(pending_, ""));
      written_ = now;
    }
    return value;
  }

 private:
  std::string path_, pending_;
  Checkpoint file_;
  std::unordered_map<std::uint64_t, double> saved_;
  std::atomic<std::size_t> recalled_ = 0;
  std::mutex mutex_;
  std::chrono::steady_clock::time_point written_{};
};

}  // namespace pomp::detail::inline POMP_ABI
