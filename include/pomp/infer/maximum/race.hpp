// The search of a fit: many starts set out, the laggards drop out, and the rest reach their tops.
//
// There are two ways from a cold start to the foot of a top. Climbing the stand-in is cheap, and
// gives axes too, but it needs flows and may mislead. Iterated filtering works for any model.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <pomp/infer/filter/filter_contest.hpp>
#include <pomp/infer/maximum/field.hpp>
#include <pomp/infer/maximum/finish.hpp>
#include <pomp/infer/maximum/slices.hpp>
#include <pomp/infer/maximum/swarms.hpp>
#include <pomp/infer/maximum/trial_runs.hpp>
#include <pomp/infer/maximum/valleys.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Takes a stage, the best height so far, and the fraction done.
using Announce = std::function<void(const std::string&, double, double)>;

class Race {
 public:
  /// It chooses the workshop's filters, and the space's scales.
  Race(Workshop& workshop, FitSpace& space, const FitRequest& request, const FitPlan& plan,
       std::uint64_t seed, Announce announce)
      : field{workshop, plan, traces},
        workshop_(workshop),
        space_(space),
        plan_(plan),
        seed_(seed),
        announce_(std::move(announce)),
        region_(request, space) {}

  void run() {
    announce_("choosing starts", not_a_number, 0);
    if (draws_anything()) workshop_.kinds.assign(workshop_.units(), FilterKind::bootstrap);
    const bool has_stand_in = can_stand_in();
    region_.find_spreads(has_stand_in ? workshop_.stand_in() : workshop_, next_seed());
    is_initial_ = initial_values(*workshop_.study, workshop_.tools.fixed, space_, region_.centre());

    const bool is_trusted = has_stand_in && climb_stand_in();
    if (!is_trusted || plan_.is_lavish) {
      add_blind_starts(is_trusted ? plan_.starts / 2 : plan_.starts);
    }
    enter(workshop_.is_exact() ? starts_.size() : plan_.climbs);
    climb(workshop_.is_exact() ? plan_.calm_rounds : 1);
    if (field.agreeing() < 2 && is_trusted && !plan_.is_lavish && starts_.empty()) {
      add_blind_starts(plan_.starts);
    }
    for (std::size_t more = 0; more < plan_.climbs && field.agreeing() < 2 && !starts_.empty();
         ++more) {
      enter(1);
      climb(1);
    }
    if ((plan_.is_lavish || !is_trusted) && workshop_.is_noisy()) climb_with_less_noise();
  }

  /// Takes a climber to its very top.
  void finish(Climber& climber) {
    settle(climber, plan_, [&] {
      climber.trace_in(traces);
      announce_("refining", climber.height, 0.9 - 0.2 / static_cast<double>(climber.calm + 1));
    });
    if (workshop_.is_exact()) polish_exactly(climber, space_);
  }

  /// A climb from any point, along the axes of the leader.
  Climber climber_from(const Point& point) {
    traces.push_back({space_.params_at(point)});
    return {field.leader().moved(point, field.leader().axes, next_seed()), traces.size() - 1};
  }

  std::uint64_t next_seed() { return derive_seed(seed_, ++seeds_used_); }
  const Rows& given_points() const { return region_.given; }

  /// By start.
  std::vector<EstimateRow> traces;
  Field field;
  std::size_t starts_made = 0;

 private:
  Rows some_sets(std::size_t count) {
    Rows sets;
    for (const Point& point : region_.draws(count, next_seed())) {
      sets.push_back(space_.params_at(point));
    }
    std::erase(sets, Reals());
    return sets;
  }

  /// Some points may hide the model's chance, as where an outbreak cannot begin.
  bool draws_anything() {
    constexpr std::size_t points = 8;
    const Rows sets = some_sets(points);
    return has_chance(*workshop_.study, workshop_.tools.fixed, sets);
  }

  bool can_stand_in() {
    constexpr std::size_t points = 4;
    if (!workshop_.is_noisy()) return false;
    if (!MomentFilter::suits(workshop_.study->problem(0), workshop_.tools.fixed)) return false;
    const Rows sets = some_sets(points);
    const std::vector<Likelihood> found = workshop_.stand_in().likelihoods(sets, 1, 1, next_seed());
    return std::any_of(found.begin(), found.end(),
                       [](Likelihood one) { return one.loglik > -infinity; });
  }

  std::vector<Start> fresh_starts(const Workshop& judge, std::size_t count) {
    std::vector<Start> starts = region_.best_starts(judge, count, next_seed());
    for (Start& start : starts) {
      start.id = traces.size();
      traces.emplace_back(EstimateRow{space_.params_at(start.point)}).extend_trace(start.height);
    }
    starts_made += count;
    sort_best_first(starts);
    return starts;
  }

  /// Its tops become starts. Returns whether the true likelihood is near its own at the best.
  bool climb_stand_in() {
    // The stand-in may rank two tops wrongly by this much.
    constexpr double margin = 12;
    const Workshop sketch = workshop_.stand_in();
    Field sketchers{sketch, plan_, traces};
    for (const Start& start : fresh_starts(sketch, plan_.starts)) {
      sketchers.climbers.push_back(climber_of(sketch, start));
    }
    sketchers.climb(2, margin, [&] {
      announce_("climbing an approximation", sketchers.leader().height,
                0.3 - 1.2 / static_cast<double>(sketchers.leader().rounds + 4));
    });

    std::vector<Climber> tops;
    for (const Climber& climber : sketchers.climbers) {
      if (climber.height == -infinity || !sketchers.is_near_leader(climber, margin)) break;
      const auto same = std::find_if(tops.begin(), tops.end(), [&](const Climber& top) {
        return !are_apart(sketch, space_, top, climber, next_seed());
      });
      if (same == tops.end()) {
        tops.push_back(climber);
      } else if (climber.height + like_height >= same->height) {
        ++same->count;
      }
    }
    if (tops.empty()) return false;
    tops.erase(
        tops.begin() + std::min(std::ssize(tops), static_cast<std::ptrdiff_t>(2 * plan_.climbs)),
        tops.end());
    const std::uint64_t seed = next_seed();
    workshop_.tools.side_by_side(tops.size(), [&](std::size_t i) {
      complete_sketch(sketch, tops[i], derive_seed(seed, i));
    });
    sort_best_first(tops);
    for (const Climber& top : tops) {
      starts_.push_back({top.point, top.height, top.id, top.count, top.axes});
    }
    rank_starts();

    // An error of a few percent in each observation's density.
    const double tolerance = 5 + 0.04 * workshop_.times_felt(all_units);
    return std::abs(starts_.front().height - tops.front().height) < tolerance;
  }

  /// Takes a top of the stand-in off any flat, and learns its axes well.
  void complete_sketch(const Workshop& sketch, Climber& top, std::uint64_t seed) const {
    constexpr std::size_t most_restarts = 3;
    for (std::size_t restart = 0; restart < most_restarts; ++restart) {
      const Slices slices(sketch, space_, top, derive_seed(seed, restart));
      if (!slices.higher) break;
      top.point = *slices.higher;
      top.calm = 0;
      settle(top, plan_, {});
    }
    top.round(true);
  }

  /// Without noise they are ready to climb. Otherwise iterated filtering takes them on, and half of
  /// them go on to a second leg.
  void add_blind_starts(std::size_t count) {
    const Leg hot{plan_.swarm_size, plan_.hot_passes, 1, 0.6};
    const Leg cool{plan_.swarm_size, 2 * plan_.hot_passes, 0.6, 0.12};
    const Workshop blind{workshop_.study, workshop_.tools,
                         std::vector(workshop_.kinds.size(), FilterKind::bootstrap)};
    std::vector<Start> starts = fresh_starts(blind, count);
    const Swarms swarms(blind, space_, region_.spreads, is_initial_);
    for (const Leg& leg : {hot, cool}) {
      if (workshop_.is_exact()) break;
      announce_(message("filtering from {} starts", starts.size()), starts.front().height, 0.3);
      swarms.run(starts, leg, next_seed(), traces);
      sort_best_first(starts);
      starts.resize((count + 1) / 2);
    }
    starts_.insert(starts_.end(), starts.begin(), starts.end());
    if (!workshop_.is_noisy()) return;
    rank_starts();
    if (starts_.front().height > -infinity) return;

    // Where no blind particle survives, as under an exact observation, those have found nothing.
    workshop_.kinds.assign(workshop_.units(), FilterKind::guided);
    starts = fresh_starts(workshop_, 2 * count);
    starts_.insert(starts_.end(), starts.begin(), starts.end());
    rank_starts();
  }

  /// By the true likelihood, with the filters that suit the best.
  void rank_starts() {
    constexpr std::size_t reps = 3;
    sort_best_first(starts_);
    choose_filters(space_.params_at(starts_.front().point));
    Rows sets;
    for (const Start& start : starts_) sets.push_back(space_.params_at(start.point));
    const std::vector<Likelihood> found = workshop_.likelihoods(sets, reps, 1, next_seed());
    for (std::size_t i = 0; i < found.size(); ++i) starts_[i].height = found[i].loglik;
    sort_best_first(starts_);
  }

  /// A unit that has the bootstrap filter gets the guided one, if that does better here.
  void choose_filters(const Reals& params) {
    constexpr std::size_t particles = 512;
    constexpr double good_enough = 0.1;
    const FitTools& tools = workshop_.tools;
    const std::uint64_t seed = next_seed();
    const auto is_guided = [&](std::size_t u, const Progress& /*progress*/) {
      tools.reporter.tick();
      const bool guides = workshop_.kinds[u] == FilterKind::guided ||
                          better_filter(workshop_.study->problem(u), tools.fixed,
                                        workshop_.study->params_of(u, params), particles,
                                        good_enough, seed, tools.threads) == FilterKind::guided;
      return guides ? 1.0 : 0.0;
    };
    const Rows chosen = workshop_.remember(seed, 1, {params}, [&] {
      return Rows{map_tasks<double>(workshop_.units(), tools.team, tools.threads, {}, is_guided)};
    });
    for (std::size_t u = 0; u < workshop_.units(); ++u) {
      if (chosen.front()[u] > 0) workshop_.kinds[u] = FilterKind::guided;
    }
  }

  Climber climber_of(const Workshop& workshop, const Start& start) {
    // A first stride, over the spread of the starts. More data know a parameter better.
    constexpr double longest_share = 0.4;
    constexpr double share_for_one_observation = 3;
    const bool is_guess = start.axes.empty();
    Axes axes = start.axes;
    for (std::size_t j = 0; j < space_.size() && is_guess; ++j) {
      const std::size_t owner = space_.members[j].owner;
      const double times = is_initial_[j] ? 1 : workshop_.times_felt(owner);
      HillAxis& axis = axes.emplace_back(HillAxis{Point(space_.size()), owner});
      axis.step[j] = std::min(region_.spreads[j], 1.0) *
                     std::min(longest_share, share_for_one_observation / std::sqrt(times + 1));
    }
    Climber climber{Climb(workshop, space_, start.point, axes, is_guess, next_seed()), start.id,
                    start.count};
    if (!is_guess) climber.begin_near_top(plan_.top_level > 1);
    return climber;
  }

  /// The best of the starts that are left begin to climb. A top of the stand-in has little more to
  /// gain, so one that is far behind waits.
  void enter(std::size_t count) {
    const double best = starts_.front().height;
    for (; count > 0 && !starts_.empty(); --count) {
      const Start& start = starts_.front();
      if (!start.axes.empty() && start.height + like_height < best && !plan_.is_lavish) return;
      field.climbers.push_back(climber_of(workshop_, start));
      starts_.erase(starts_.begin());
    }
  }

  void climb(std::size_t calm_rounds) {
    // By then a climber has left the parameters at which no guide can help.
    constexpr std::size_t round_of_second_choice = 3;
    std::size_t round = 0;
    // Without noise a round is cheap, and a climber that is slow now may yet find its ridge.
    field.climb(calm_rounds, workshop_.is_exact() ? infinity : rival_height, [&] {
      const Climber& leader = field.leader();
      announce_("climbing", leader.height, 0.7 - 1.2 / static_cast<double>(leader.rounds + 3));
      if (++round == round_of_second_choice && leader.noise_of_a_unit() > 1) {
        choose_filters(leader.params());
      }
    });
  }

  /// Small filters cannot rank climbers that are close, nor feel the slope of a ridge.
  void climb_with_less_noise() {
    const std::size_t finalists = std::max<std::size_t>(plan_.climbs / 2, 2);
    if (field.leader().noise() <= plan_.wanted_noise || plan_.top_level == 1) return;
    for (std::size_t i = 0; i < field.climbers.size(); ++i) {
      Climber& climber = field.climbers[i];
      climber.has_dropped_out = climber.has_dropped_out || i >= finalists;
      if (!climber.has_dropped_out && climber.level == 1) climber.raise_level();
    }
    climb(plan_.calm_rounds + 1);
  }

  Workshop& workshop_;
  FitSpace& space_;
  const FitPlan& plan_;
  std::uint64_t seed_;
  std::uint64_t seeds_used_ = 0;
  Announce announce_;
  StartRegion region_;
  std::vector<bool> is_initial_;
  /// Those that have not begun to climb, the best first.
  std::vector<Start> starts_;
};

}  // namespace pomp::detail::inline POMP_ABI
