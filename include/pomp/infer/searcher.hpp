#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <pomp/infer/checkpoint.hpp>
#include <pomp/infer/likelihood.hpp>
#include <pomp/infer/mif2.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp {

struct SearchOptions {
  std::int64_t particles = 1000;
  std::int64_t iterations = 50;
  RandomWalk walk{};
  /// Fresh filters that give the likelihood where each start ends.
  std::int64_t reps = 10;
  /// Each finished start is saved here at once, and the same call again runs only the others.
  std::filesystem::path checkpoint{};
  /// Without one, that of the checkpoint if there is one.
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

/// Runs iterated filtering from each start. The result of one depends on the seed and its number alone.
class Searcher {
 public:
  /// `walking` takes parameters in lanes, and `fixed` as doubles.
  Searcher(const std::shared_ptr<const Problem>& problem, const Kernels& walking, const Kernels& fixed, Rows starts,
           const SearchOptions& options)
      : problem_(problem),
        walking_(walking),
        fixed_(fixed),
        starts_(std::move(starts)),
        options_(options),
        settings_(options.particles, 1),
        iterations_(checked_iterations(options.iterations)),
        reps_(checked_reps(options.reps)),
        threads_(thread_count(options.threads)),
        walk_(problem->model, options.walk) {
    if (starts_.empty()) refuse("there are no starts to search from");
    settings_.require_room(problem->model.states.size() + walk_.size(), std::min(threads_, starts_.size()));
    require_memory(
        64.0 * static_cast<double>(starts_.size() * iterations_) * static_cast<double>(starts_[0].size() + 1),
        "the traces", "use fewer starts or iterations");
    require_a_valid_start();
    seed_ = std::stoull(ranks_of(options.team)
                            .gather([&] {
                              const bool resumes = !options.seed && !options.checkpoint.empty();
                              return std::to_string(
                                  settle_seed(resumes ? checkpoint_seed(options.checkpoint.string()) : options.seed));
                            })
                            .front());
  }

  EstimateRecord run() {
    EstimateRecord record{problem_, seed_, std::vector<EstimateRow>(starts_.size())};
    std::vector<bool> finished(starts_.size());
    const auto take = [&](const std::vector<std::string>& texts) {
      for (std::string_view lines : texts) {
        while (!lines.empty()) {
          auto line = read_checkpoint_line(take_until(lines, '\n'), starts_[0].size());
          if (!line || line->first >= starts_.size())
            refuse("{} has a start that this search lacks", options_.checkpoint.string());
          record.rows[line->first] = std::move(line->second);
          finished[line->first] = true;
        }
      }
    };
    if (!options_.checkpoint.empty()) take(ranks_of(options_.team).gather([&] { return resume(); }));
    std::vector<std::size_t> pending;
    for (std::size_t i = 0; i < finished.size(); ++i) {
      if (!finished[i]) pending.push_back(i);
    }
    std::mutex saving;
    take(map_tasks(pending.size(), options_.team, threads_, options_.progress,
                   [&](std::size_t i, std::size_t threads, const Progress& progress) {
                     std::string line = checkpoint_line(pending[i], run_start(pending[i], threads, progress));
                     const std::lock_guard lock(saving);
                     if (checkpoint_) checkpoint_->append(line);
                     return line;
                   }));
    return record;
  }

 private:
  /// One bad start fails alone, but if all are bad, the call was.
  void require_a_valid_start() const {
    for (std::size_t i = starts_.size(); i-- > 0;) {
      try {
        problem_->check(starts_[i]);
        walk_.to_estimation(starts_[i]);
        return;
      } catch (const InputError&) {
        if (i == 0) throw;
      }
    }
  }

  EstimateRow run_start(std::size_t index, std::size_t threads, const Progress& progress) const {
    const std::uint64_t seed = derive_seed(derive_seed(seed_, Purpose::search), index + 1);
    const double climbing = static_cast<double>(iterations_) / static_cast<double>(iterations_ + reps_);
    // What the user's own callback throws is no failure of the start.
    bool reporting = false;
    const auto stage = [&](double from, double to) -> Progress {
      return [&, from, to](double fraction) {
        reporting = true;
        progress(from + (to - from) * fraction);
        reporting = false;
      };
    };
    const Progress while_filtering = stage(climbing, 1);
    EstimateRow row{starts_[index]};
    try {
      Climb climb(problem_, walking_, row.params, settings_, options_.walk, seed);
      if (walk_.size() > 0) climb.run(iterations_, threads, stage(0, climbing));
      row = climb.row();
      std::vector<std::string> outcomes;
      for (std::size_t rep = 0; rep < reps_; ++rep) {
        outcomes.push_back(filter_once(*problem_, fixed_, row.params, settings_, seed, rep, threads,
                                       part_of(while_filtering, rep, reps_)));
      }
      combine_filters(row, outcomes);
    } catch (const Error& error) {
      if (reporting) throw;
      row.failure = error.what();
    }
    return row;
  }

  /// Opens this process's checkpoint and returns its lines. The first also brings those of a larger, earlier team.
  std::string resume() {
    const std::string path = options_.checkpoint.string();
    const CheckpointHeader header{seed_, fingerprint()};
    const Names& names = problem_->model.params;
    std::string lines = checkpoint_.emplace(checkpoint_of_rank(path, options_.team.rank()), header, names).finished();
    for (std::size_t rank = options_.team.size(); options_.team.rank() == 0 && exists(checkpoint_of_rank(path, rank));
         ++rank) {
      const std::string other = checkpoint_of_rank(path, rank);
      lines += finished_lines(other, checkpoint_text(other), header, names.size());
    }
    return lines;
  }

  /// Part of checkpoint format 1: a change to what goes in needs a new format.
  std::uint64_t fingerprint() const {
    Fingerprint print;
    const RandomWalk& walk = options_.walk;
    print.add(message("{} {} {} {} {} {}", settings_.particles, iterations_, reps_, walk.cooling_fraction,
                      static_cast<int>(walk.cooling), comma_list(problem_->model.params)));
    for (const auto& [name, sd] : walk.sd) print.add(message("{} {} {}", name, sd, walk.ivp.count(name)));
    for (const std::string& name : walk.ivp) {
      if (!walk.sd.contains(name)) print.add(name);  // an array whose elements have the sds, or the reverse
    }
    for (const Range& range : problem_->model.ranges)
      print.add(message("{} {} {}", static_cast<int>(range.transform), range.low, range.high));
    print.add(problem_->data.times);
    print.add(problem_->data.values);
    for (const auto& start : starts_) print.add(start);
    print.add(behaviour());
    return print.value();
  }

  /// A small filter tells whether the model's code, covariates or steps have changed.
  std::string behaviour() const {
    for (const auto& start : starts_) {
      try {
        problem_->check(start);
        ParticleFilter filter(*problem_, fixed_, start, {64, 1}, 1, {.means = true});
        filter.restart(1);
        double total = 0;
        for (std::size_t k = 0; k < problem_->schedule.size(); ++k) {
          total += std::max(filter.step(k), -1e3);
          for (std::size_t j = 0; j < problem_->model.states.size(); ++j)
            total += std::asinh(filter.prediction_mean(j));
        }
        return message("{9}", total);
      } catch (const Error&) {
        continue;
      }
    }
    return {};
  }

  std::shared_ptr<const Problem> problem_;
  Kernels walking_;
  Kernels fixed_;
  Rows starts_;
  SearchOptions options_;
  FilterSettings settings_;
  std::size_t iterations_;
  std::size_t reps_;
  std::size_t threads_;
  Walk walk_;
  std::uint64_t seed_ = 0;
  std::optional<Checkpoint> checkpoint_;
};

}  // namespace pomp::detail::inline POMP_ABI
