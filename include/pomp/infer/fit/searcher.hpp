#pragma once

#include <algorithm>
#include <cstddef>
#include <mutex>
#include <optional>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/seed.hpp>
#include <pomp/infer/filter/verdicts.hpp>
#include <pomp/infer/fit/checkpoint.hpp>
#include <pomp/infer/fit/search_identity.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Runs the starts of a search that its checkpoint lacks, and saves each as it ends.
class Searcher {
 public:
  [[gnu::cold]] explicit Searcher(SearchPlan plan)
      : plan_(std::move(plan)),
        team_(plan_.options.team),
        path_(plan_.options.checkpoint.string()),
        record_{plan_.problem, 0, plan_.problem->warnings, std::vector<EstimateRow>(plan_.starts.size())} {
    warn_before_run();
    if (plan_.problem->parts) settings_hash(plan_);  // which checks the walk
    const std::optional<std::uint64_t>& given = plan_.options.seed;
    const auto own_seed = [&] {
      return std::vector{settle_seed(given || path_.empty() ? given : checkpoint_seed(path_))};
    };
    record_.seed = plan_.seed = gather_values<std::uint64_t>(ranks_of(team_), own_seed).front();
  }

  void warn(const std::string& text) { record_.warnings.add(text, team_); }

  EstimateRecord run() {
    if (!path_.empty()) resume();
    std::vector<std::size_t> pending;
    for (std::size_t i = 0; i < record_.rows.size(); ++i) {
      if (record_.rows[i].broke_off()) pending.push_back(i);
    }
    std::mutex saving;
    const auto run_and_save = [&](std::size_t i, const Progress& progress) {
      EstimateRow row = plan_.run_start(pending[i], progress);
      if (!checkpoint_) return row;
      if (!row.broke_off()) probe_trace(plan_, row);
      const std::lock_guard lock(saving);
      checkpoint_->append(checkpoint_line({pending[i], row}));
      return row;
    };
    auto rows = map_tasks<EstimateRow>(pending.size(), team_, plan_.threads, plan_.options.progress, run_and_save);
    for (std::size_t i = 0; i < rows.size(); ++i) record_.rows[pending[i]] = std::move(rows[i]);
    warn_of_failures(record_, "start", team_, invalid_);
    return std::move(record_);
  }

 private:
  /// One bad start fails alone, but if all are bad, the call was.
  [[gnu::cold]] void warn_before_run() {
    Rows valid;
    for (std::size_t i = 0; i < plan_.starts.size(); ++i) {
      if (!plan_.objection(i).empty()) {
        invalid_.push_back(i);
      } else {
        valid.push_back(plan_.starts[i]);
      }
    }
    if (valid.empty()) throw InputError(plan_.objection(0));
    record_.warnings = warnings_before_run(*plan_.problem, valid, team_);
    plan_.walk.warn_of_wide_steps(record_.warnings, team_);
    if (invalid_.empty()) return;
    record_.warnings.add(which_rows("start", invalid_, plan_.starts.size()) + plan_.objection(invalid_.front()) +
                             "; such starts cannot run, so keep them, and any box, inside the ranges",
                         team_);
  }

  /// This process's file. The first also has those of a larger, earlier team.
  [[gnu::cold]] Names own_files() const {
    Names files{checkpoint_of_rank(path_, team_.rank())};
    for (std::size_t rank = team_.size(); team_.rank() == 0 && exists(checkpoint_of_rank(path_, rank)); ++rank)
      files.push_back(checkpoint_of_rank(path_, rank));
    return files;
  }

  /// Opens this process's file, and gives the starts in its files that ran to their end.
  [[gnu::cold]] std::vector<SavedStart> read_own_files() {
    std::vector<SavedStart> finished;
    checkpoint_.emplace(own_files().front());
    for (const std::string& file : own_files()) {
      const auto is_own = [&](const CheckpointHeader& header) { return has_settings_of(plan_, header); };
      for (SavedStart& start : read_checkpoint(file, plan_.seed, is_own, plan_.starts[0].size())) {
        if (start.index >= plan_.starts.size()) refuse("{} has a start that this search lacks", file);
        if (start.row.broke_off()) continue;
        if (file == own_files().front()) own_starts_.push_back(start.index);
        finished.push_back(std::move(start));
      }
    }
    return finished;
  }

  /// Takes the saved starts, unless any shows that the model has changed: others may then feel it unseen.
  [[gnu::cold]] void resume() {
    const Ranks& ranks = ranks_of(team_);
    std::vector<SavedStart> saved = gather_values<SavedStart>(ranks, [&] { return read_own_files(); });
    const auto probes = map_tasks<std::vector<double>>(
        saved.size(), team_, plan_.threads, {},
        [&](std::size_t i, const Progress& /*progress*/) { return confirmed_probes(plan_, saved[i]); });
    if (std::any_of(probes.begin(), probes.end(), [](const auto& found) { return found.empty(); })) {
      record_.warnings.add(
          message("the model or its covariates have changed since {} was written, so every start runs again "
                  "and that file gains the ending .old; name another checkpoint to keep both in use",
                  path_),
          team_);
      ranks.together([&] { set_aside(); });
      saved.clear();
    }
    // A checkpoint holds the total alone, so the likelihood of each part is found again.
    const auto with_parts = [&](std::size_t i, const Progress& /*progress*/) {
      SavedStart start = saved[i];
      plan_.evaluate(start.index, start.row, {});
      return start;
    };
    if (plan_.problem->parts) saved = map_tasks<SavedStart>(saved.size(), team_, plan_.threads, {}, with_parts);
    for (std::size_t i = 0; i < saved.size(); ++i)
      (record_.rows[saved[i].index] = std::move(saved[i].row)).probes = probes[i];
    ranks.together([&] {
      std::string text = CheckpointHeader{plan_.seed, settings_hash(plan_)}.text(plan_.problem->model.params);
      for (const std::size_t i : own_starts_) text += checkpoint_line({i, record_.rows[i]});
      checkpoint_->reset(text);
    });
    const auto reused =
        std::count_if(record_.rows.begin(), record_.rows.end(), [](const auto& row) { return !row.broke_off(); });
    if (reused == 0) return;
    record_.warnings.note(message("reusing {} of {} starts from {}; delete that file to run them again", reused,
                                  record_.rows.size(), path_),
                          team_);
  }

  [[gnu::cold]] void set_aside() {
    const Names files = own_files();
    for (const std::string& file : files) {
      const std::string text = checkpoint_text(file);
      write_file(spare_name(file), [&](std::ostream& out) { out << text; });
      if (file != files.front()) ::unlink(file.c_str());
    }
    own_starts_.clear();
  }

  SearchPlan plan_;
  Team team_;
  std::string path_;
  EstimateRecord record_;
  std::vector<std::size_t> invalid_;
  std::vector<std::size_t> own_starts_;
  std::optional<Checkpoint> checkpoint_;
};

}  // namespace pomp::detail::inline POMP_ABI
