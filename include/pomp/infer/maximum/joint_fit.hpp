// The stages of one fit: that of a series, or of a panel whose units share parameters.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/maximum/findings.hpp>
#include <pomp/infer/maximum/intervals.hpp>
#include <pomp/infer/maximum/tops.hpp>
#include <pomp/infer/objective/replicates.hpp>

namespace pomp::detail::inline POMP_ABI {

struct FitOutcome {
  /// The best first. Its intervals go by the study's parameters, and are NaN for those that are
  /// held.
  std::vector<EstimateRow> maxima;
  bool is_exact = false;
  Names notes{};
  Doubts doubts{};
  std::vector<EstimateRow> traces{};
  /// By parameter.
  std::vector<LikelihoodCurve> profiles{};
};

/// The most coordinates that any one unit feels.
inline std::size_t dimensions_of_a_unit(const FitSpace& space) {
  std::map<std::size_t, std::size_t> counts;
  for (const FitSpace::Member& member : space.members) ++counts[member.owner];
  std::size_t most = 0;
  for (const auto& [owner, count] : counts) {
    if (owner != all_units) most = std::max(most, count);
  }
  return most + counts[all_units];
}

class JointFit {
 public:
  JointFit(const SharedStudy& study, const FitTools& tools, FitRequest request,
           const FitOptions& options, std::uint64_t seed, const Announce& announce)
      : request_(std::move(request)),
        options_(options),
        announce_(announce),
        workshop_{study, tools, {}},
        space_(*study, request_),
        plan_(*study, dimensions_of_a_unit(space_), options.effort),
        race_(workshop_, space_, request_, plan_, seed,
              [this](const std::string& stage, double best, double fraction) {
                announce_(stage, best, fraction * (options_.intervals ? share_of_search : 1));
              }) {
    const auto size = static_cast<double>(space_.size());
    constexpr double matrices_per_climb = 6;
    require_memory(
        matrices_per_climb * static_cast<double>(plan_.climbs) * size * size * sizeof(double),
        "the climbs", "estimate fewer parameters, or use mif2");
  }

  FitOutcome run() {
    race_.run();
    tops_ = distinct_tops(race_, workshop_, space_);
    rank_tops();
    if (has_top()) leave_flats();
    if (options_.intervals && has_top()) find_intervals();
    give_maxima();
    if (has_top()) {
      judge_search();
      add_findings(workshop_, space_, tops_.front(), *slices_, others_on_top(), race_.next_seed(),
                   outcome_.notes, outcome_.doubts);
    }
    outcome_.is_exact = workshop_.is_exact();
    outcome_.traces = std::move(race_.traces);
    return std::move(outcome_);
  }

 private:
  /// Of the work, if intervals follow.
  static constexpr double share_of_search = 0.25;
  static constexpr double all_but_the_end = 0.95;

  bool has_top() const { return tops_.front().height > -infinity; }

  /// By fresh filters. If a given set beats every top, it is climbed from too.
  void rank_tops() {
    constexpr std::size_t reps = 4;
    Rows sets;
    for (const Point& point : race_.given_points()) sets.push_back(space_.params_at(point));
    const std::vector<Likelihood> rough = workshop_.likelihoods(sets, 1, 1, race_.next_seed());
    const auto is_lower = [](const auto& a, const auto& b) { return a.loglik < b.loglik; };
    const auto best = std::max_element(rough.begin(), rough.end(), is_lower);
    best_given_ = static_cast<std::size_t>(best - rough.begin());
    // One small filter is too low by far less than this.
    const double far_below = 20 + 20 * tops_.front().noise();
    given_may_win_ = !is_finite(best->loglik) || best->loglik + far_below > tops_.front().height;
    if (tops_.size() == 1 && !given_may_win_) return;

    sets = {sets[best_given_]};
    for (const Climber& top : tops_) sets.push_back(top.params());
    const std::vector<Likelihood> found =
        workshop_.likelihoods(sets, reps, tops_.front().level, race_.next_seed());
    for (std::size_t i = 0; i < tops_.size(); ++i) tops_[i].height = found[i + 1].loglik;
    sort_best_first(tops_);
    if (found[0].loglik > tops_.front().height + 2 * tops_.front().noise()) {
      climb_again_from(race_.given_points()[best_given_]);
    }
  }

  /// For a point that has proved higher than the best top.
  void climb_again_from(const Point& point) {
    Climber climber = race_.climber_from(point);
    climber.level = tops_.front().level;
    race_.finish(climber);
    std::erase_if(tops_, [&](const Climber& top) {
      return !are_apart(workshop_, space_, climber, top, race_.next_seed());
    });
    tops_.insert(tops_.begin(), std::move(climber));
  }

  /// Slices the top, and climbs on from any higher point. A parameter that makes no difference goes
  /// back to where it began.
  void leave_flats() {
    constexpr int most_restarts = 6;
    for (int restart = 0;; ++restart) {
      announce_("looking around the top", tops_.front().height, 0);
      slices_.emplace(workshop_, space_, tops_.front(), race_.next_seed());
      if (!slices_->higher || restart == most_restarts) break;
      climb_again_from(*slices_->higher);
    }
    Climber& top = tops_.front();
    if (slices_->higher) top.calm = 0;
    for (std::size_t j = 0; j < space_.size(); ++j) {
      // Noise may hide a slight slope, which the climb has still made use of.
      if (top.noise(space_.members[j].owner) > 0) continue;
      if (!slices_->is_level({j, -1}) || !slices_->is_level({j, 1})) continue;
      Point back = top.point;
      back[j] = race_.given_points()[best_given_][j];
      // Two parameters may each make no difference only while the other stays.
      const auto found = workshop_.likelihoods({top.params(), space_.params_at(back)}, 2, top.level,
                                               race_.next_seed());
      if (found[1].loglik + 1e-6 + 2 * top.noise() >= found[0].loglik) top.point = back;
    }
  }

  void find_intervals() {
    constexpr int most_restarts = 3;
    for (int restart = 0;; ++restart) {
      const Climber& top = tops_.front();
      const auto announce = [&](const std::string& name, double done) {
        announce_("the interval of " + name, top.height,
                  std::lerp(share_of_search, all_but_the_end, done));
      };
      const Likelihood height =
          height_reached(workshop_, top, plan_.wanted_error / 2, race_.next_seed());
      intervals_ = IntervalFinder{workshop_, space_, request_, plan_, tops_, *slices_}.run(
          height, race_.next_seed(), announce);
      const IntervalEnd& highest = intervals_.highest;
      if (highest.higher.empty()) return;
      if (restart == most_restarts) {
        outcome_.doubts.push_back(
            {DoubtKind::still_climbing,
             message("a profile is higher than the estimate by {:.3}, so neither is the top",
                     highest.gain),
             more_effort()});
        return;
      }
      climb_again_from(space_.point_of(highest.higher));
      leave_flats();
    }
  }

  /// The likelihoods come from filters that have had no say in any choice.
  void evaluate_rows(std::vector<EstimateRow>& rows) {
    constexpr std::size_t reps = 10;
    const FitTools& tools = workshop_.tools;
    const MixedObjective objective(workshop_.study, tools, workshop_.kinds,
                                   std::max(tops_.front().level, level_factor), PassDetail::totals);
    const Progress progress = [&](double /*fraction*/) { tools.reporter.tick(); };
    estimate_likelihoods(objective, rows, race_.next_seed(), workshop_.is_exact() ? 1 : reps,
                         {tools.threads, tools.team, progress});
    for (EstimateRow& row : rows) {
      if (!workshop_.is_exact()) continue;
      row.se = 0;
      std::fill(row.part_errors.begin(), row.part_errors.end(), 0);
    }
  }

  void give_maxima() {
    announce_("the final likelihood", tops_.front().height, all_but_the_end);
    std::vector<EstimateRow>& rows = outcome_.maxima;
    for (const Climber& top : tops_) rows.push_back({top.params()});
    evaluate_rows(rows);
    keep_given_if_better();
    const double least = rows.front().loglik - rival_height;
    std::erase_if(rows, [&](const EstimateRow& row) { return row.loglik < least; });
    // Their order was settled by other filters. If these disagree, the maxima are as good as each
    // other.
    std::stable_sort(rows.begin(), rows.end(),
                     [](const auto& a, const auto& b) { return a.loglik > b.loglik; });
    rows.front().lower = intervals_.lower;
    rows.front().upper = intervals_.upper;
    outcome_.profiles = intervals_.profiles;
  }

  /// The given parameters may be the top already, or lie at the very edge of a range, which no
  /// climb reaches.
  void keep_given_if_better() {
    if (!request_.given_is_whole) return;
    const Reals& given = request_.given[best_given_];
    const Point point = space_.point_of(given);
    if (!given_may_win_ && is_finite(sum_of(point))) return;
    EstimateRow& best = outcome_.maxima.front();
    std::vector<EstimateRow> rows{{given}};
    try {
      evaluate_rows(rows);
    } catch (const RunError&) {
      return;
    }
    if (!(rows.front().loglik > best.loglik)) return;
    // Having won, that likelihood may be a lucky one.
    evaluate_rows(rows);
    best = rows.front();
    outcome_.notes.emplace_back("nothing was found that is better than the given parameters");
  }

  /// Where climbers of the best height have ended, unless some of those are on other maxima.
  Rows others_on_top() const {
    Rows points;
    for (const Climber& climber : race_.field.climbers) {
      const bool is_as_high =
          climber.height + like_height + 2 * climber.noise() >= tops_.front().height;
      if (tops_.size() > 1 || !is_as_high) continue;
      if (race_.field.is_near_leader(climber, like_height)) points.push_back(climber.point);
    }
    return points;
  }

  std::string more_effort() const {
    const bool has_more = options_.effort != Effort::thorough;
    return "fit again from the result, without a box" +
           (has_more ? ", or with " + setting::effort.set_to("thorough") : "");
  }

  void judge_search() {
    // A slice or a profile may have led on from where the starts agreed, and would have for each.
    const std::size_t agreeing = race_.field.agreeing();
    const std::vector<EstimateRow>& rows = outcome_.maxima;
    if (tops_.front().calm == 0) {
      outcome_.doubts.push_back({DoubtKind::still_climbing,
                                 "the best start was still climbing when it was stopped",
                                 more_effort()});
    } else if (agreeing < 2) {
      outcome_.doubts.push_back(
          {DoubtKind::lone_top,
           message("only one of {} starts reached this likelihood, so a higher one may be unfound",
                   race_.starts_made),
           more_effort()});
    }
    if (!intervals_.blurred.empty()) {
      outcome_.doubts.push_back(
          {DoubtKind::rough_interval,
           message("the filter is too noisy at {} to tell whether the likelihood falls there",
                   some_of(intervals_.blurred)),
           "take that end as open"});
    }
    if (agreeing > 1) {
      outcome_.notes.push_back(
          message("the best {} of {} independent starts all reached this likelihood", agreeing,
                  race_.starts_made));
    }
    if (rows.size() > 1) {
      outcome_.notes.push_back(message("there are {} distinct maxima; the next is lower by {:.2}",
                                       rows.size(), rows[0].loglik - rows[1].loglik));
    }
  }

  FitRequest request_;
  const FitOptions& options_;
  Announce announce_;
  Workshop workshop_;
  FitSpace space_;
  FitPlan plan_;
  Race race_;
  std::vector<Climber> tops_;
  /// Those of the best top.
  std::optional<Slices> slices_;
  std::size_t best_given_ = 0;
  bool given_may_win_ = false;
  FitIntervals intervals_;
  FitOutcome outcome_;
};

}  // namespace pomp::detail::inline POMP_ABI
