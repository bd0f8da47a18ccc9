// Running the starts of a search that its checkpoint lacks, and saving each as it ends.
#pragma once

#include <algorithm>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/fit/checkpoint.hpp>
#include <pomp/infer/fit/search_identity.hpp>
#include <pomp/infer/objective/verdicts.hpp>
#include <pomp/parallel/seed.hpp>
#include <pomp/platform/file.hpp>
#include <pomp/platform/path.hpp>

namespace pomp::detail::inline POMP_ABI {

class Searcher {
 public:
  [[gnu::cold]] explicit Searcher(SearchPlan plan)
      : plan_(std::move(plan)),
        team_(plan_.options.team),
        path_(file_name(plan_.options.checkpoint)),
        record_{plan_.study, 0, plan_.study->units->warnings,
                std::vector<EstimateRow>(plan_.starts.size())} {
    warn_before_run();
    require_tied_alike(*plan_.study, plan_.walk.whole, plan_.starts);
    const auto own_seed = [&] {
      const bool takes_saved = !plan_.options.seed && !path_.empty();
      return std::vector{settle_seed(takes_saved ? checkpoint_seed(path_) : plan_.options.seed)};
    };
    plan_.seed = gather_values<std::uint64_t>(ranks_of(team_), own_seed).front();
    record_.seed = plan_.seed;
  }

  const SearchPlan& plan() const { return plan_; }

  void warn(const Doubt& doubt) { record_.warnings.add(doubt, team_); }

  EstimateRecord run() {
    if (!path_.empty()) resume();
    std::vector<std::size_t> pending;
    for (std::size_t i = 0; i < record_.rows.size(); ++i) {
      if (record_.rows[i].broke_off()) pending.push_back(i);
    }
    std::mutex saving;
    const auto run_and_save = [&](std::size_t i, const Progress& progress) {
      SavedStart start{pending[i], plan_.run_start(pending[i], progress)};
      if (!checkpoint_) return start.row;
      if (!start.row.broke_off()) start.witnesses = witnesses_of(plan_, start.row);
      const std::lock_guard lock(saving);
      checkpoint_->append(line_of(start));
      return start.row;
    };
    auto rows = map_tasks<EstimateRow>(pending.size(), team_, plan_.threads, plan_.options.progress,
                                       run_and_save);
    for (std::size_t i = 0; i < rows.size(); ++i) record_.rows[pending[i]] = std::move(rows[i]);
    record_.warnings.add(doubt_failures(record_, "start", invalid_), team_);
    return std::move(record_);
  }

 private:
  /// One bad start fails alone, but if all are bad, the call was.
  [[gnu::cold]] void warn_before_run() {
    Rows valid;
    for (std::size_t i = 0; i < plan_.starts.size(); ++i) {
      if (plan_.objection(i).empty()) {
        valid.push_back(plan_.starts[i]);
      } else {
        invalid_.push_back(i);
      }
    }
    if (valid.empty()) throw InputError(plan_.objection(0));
    record_.warnings = warnings_before_run(*plan_.study, valid, team_);
    record_.warnings.add(plan_.walk.whole.doubts(), team_);
    if (invalid_.empty()) return;
    warn({DoubtKind::invalid_starts,
          which_rows("start", invalid_, plan_.starts.size()) + plan_.objection(invalid_.front()),
          "such starts cannot run, so keep them, and any box, inside the ranges"});
  }

  std::string line_of(SavedStart start) const {
    start.row.failure = record_.warnings.worded(start.row.failure);
    return checkpoint_line(start);
  }

  /// This process's file. The first also has those of a larger, earlier team.
  [[gnu::cold]] Names own_files() const {
    Names files{checkpoint_of_rank(path_, team_.rank())};
    if (team_.rank() > 0) return files;
    for (std::size_t rank = team_.size(); exists(checkpoint_of_rank(path_, rank)); ++rank) {
      files.push_back(checkpoint_of_rank(path_, rank));
    }
    return files;
  }

  /// Opens this process's file, and gives the starts in its files that ran to their end.
  [[gnu::cold]] std::vector<SavedStart> read_own_files() {
    const auto is_own = [&](const CheckpointHeader& header) {
      return has_settings_of(plan_, header);
    };
    const Names files = own_files();
    checkpoint_.emplace(files.front());
    std::vector<SavedStart> finished;
    for (const std::string& file : files) {
      for (SavedStart& start :
           read_checkpoint(file, plan_.seed, is_own, plan_.study->params.size())) {
        if (start.index >= plan_.starts.size()) {
          refuse("{} has a start that this search lacks", file);
        }
        if (start.row.broke_off()) continue;
        if (file == files.front()) own_starts_.push_back(start.index);
        finished.push_back(std::move(start));
      }
    }
    return finished;
  }

  /// The saved starts, with their witnesses found again. There are none if any shows that the model
  /// has changed, since the others may then feel that unseen.
  [[gnu::cold]] std::vector<SavedStart> confirmed_starts() {
    const Ranks& ranks = ranks_of(team_);
    const auto saved = gather_values<SavedStart>(ranks, [&] { return read_own_files(); });
    const auto confirm = [&](std::size_t i, const Progress& /*progress*/) {
      SavedStart start = saved[i];
      start.witnesses = confirmed_witnesses(plan_, start);
      // A checkpoint holds the total alone, so each part's likelihood and the filters' doubts are
      // found again.
      if (!start.witnesses.empty()) plan_.evaluate(start.index, start.row, {});
      return start;
    };
    auto starts = map_tasks<SavedStart>(saved.size(), team_, plan_.threads, {}, confirm);
    const auto has_changed = [](const SavedStart& start) { return start.witnesses.empty(); };
    if (std::none_of(starts.begin(), starts.end(), has_changed)) return starts;
    warn({DoubtKind::changed_model,
          message("the model or its covariates have changed since {} was written, so every start "
                  "runs again and that file gains the ending .old",
                  path_),
          "name another checkpoint to keep both in use"});
    ranks.together([&] { set_aside(); });
    return {};
  }

  [[gnu::cold]] void resume() {
    std::vector<SavedStart> by_index(plan_.starts.size());
    for (SavedStart& start : confirmed_starts()) {
      record_.rows[start.index] = start.row;
      by_index[start.index] = std::move(start);
    }
    ranks_of(team_).together([&] {
      const CheckpointHeader header{plan_.seed, settings_hash(plan_)};
      std::string text = header.text(plan_.study->params.names);
      for (const std::size_t i : own_starts_) text += line_of(by_index[i]);
      checkpoint_->reset(text);
    });
    const auto reused = std::count_if(record_.rows.begin(), record_.rows.end(),
                                      [](const EstimateRow& row) { return !row.broke_off(); });
    if (reused == 0) return;
    record_.warnings.note(
        {DoubtKind::reused_checkpoint,
         message("reusing {} of {} starts from {}", reused, record_.rows.size(), path_),
         "delete that file to run them again"},
        team_);
  }

  [[gnu::cold]] void set_aside() {
    const Names files = own_files();
    for (const std::string& file : files) {
      const std::string text = checkpoint_text(file);
      write_file(spare_name(file), [&](std::ostream& out) { out << text; });
      if (file != files.front()) remove_file(file);
    }
    own_starts_.clear();
  }

  SearchPlan plan_;
  Team team_;
  std::string path_;
  EstimateRecord record_;
  /// The starts that cannot run, and those that this process's own file holds.
  std::vector<std::size_t> invalid_;
  std::vector<std::size_t> own_starts_;
  std::optional<Checkpoint> checkpoint_;
};

}  // namespace pomp::detail::inline POMP_ABI
