// R0, with a look at each of the conditions under which a next-generation matrix gives it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/settings.hpp>
#include <pomp/infer/check/next_generation.hpp>

namespace pomp::detail::inline POMP_ABI {

struct ReproductionNumber {
  double value = not_a_number;
  /// What it is the R0 of.
  std::string detail{};
  Doubts doubts{};
};

class ReproductionFinder {
 public:
  explicit ReproductionFinder(const ModelOutline& outline)
      : outline_(outline),
        model_(outline.problem->model),
        flows_(outline),
        routes_(outline, flows_),
        start_(without_infection(outline.state)),
        state_(start_) {}

  ReproductionNumber find() && {
    settle();
    name_other_infected();
    if (runs_through_counter()) return std::move(found_);
    choose_linearisation();
    const NextGeneration generation(flows_, routes_, state_, how_);
    if (!std::isfinite(generation.radius())) {
      refuse(
          "R0 is not finite: some of the infected never leave, or a rate is not finite without "
          "them");
    }
    if (!generation.dies_out()) {
      doubt("growth", "there is no R0, since an infected state multiplies without any new case",
            "make its losses exceed its own growth");
      return std::move(found_);
    }
    found_.value = generation.radius();
    look_at_stages(generation.stages());
    look_at_start();
    look_at_other_times();
    look_at_step();
    return std::move(found_);
  }

 private:
  /// Two values of R0 within this share of each other are as good as the same.
  static constexpr double tolerance = 0.01;
  /// A share by which R0 can be off before that is worth a warning. Daily steps through a stay of a
  /// week stay under it.
  static constexpr double grave = 0.1;

  static bool differ(double a, double b, double share = tolerance) {
    return !(std::abs(a - b) <= share * std::min(a, b));
  }

  void doubt(const char* subject, const std::string& facts, const std::string& remedy) {
    found_.doubts.push_back(Doubt(DoubtKind::unsound_r0, facts, remedy).about(subject));
  }

  bool has_given_state() const { return outline_.other_start.empty(); }

  std::vector<double> without_infection(std::vector<double> state) const {
    for (const std::size_t i : routes_.infected()) state[i] = 0;
    return state;
  }

  double radius(const std::vector<double>& state, const Linearisation& how) const {
    return NextGeneration(flows_, routes_, state, how).radius();
  }

  /// R0 belongs to the disease-free equilibrium, where births or waning may take the start.
  void settle() {
    found_.detail = "among the susceptibles of the state above, which need not be everyone";
    if (has_given_state()) return;
    const Settling::End end = Settling(flows_, routes_.is_infected()).from(start_);
    if (end.state == start_) return;
    const double at_start = radius(start_, how_);
    const double at_end = radius(end.state, how_);
    // Steps that have run away may leave numbers from which nothing follows.
    if (!std::isfinite(at_start) || (!end.at_rest && !differ(at_start, at_end))) return;
    constexpr double vanished = 1e-6;
    if (end.at_rest && at_end >= vanished * at_start) {
      state_ = end.state;
      is_settled_ = true;
      if (!differ(at_start, at_end)) return;
      found_.detail =
          message("where the flows come to rest without infection; in the state above it is {:.3}",
                  at_start);
      return;
    }
    doubt("equilibrium",
          message("R0 holds only at the start, since without infection {}",
                  end.at_rest ? "the susceptibles run out" : "the flows never come to rest"),
          "balance those flows, as births do deaths, or set their rates to 0");
  }

  void name_other_infected() {
    const Names fields = field_of_each(*model_.state_fields);
    Names others;
    for (const std::size_t i : routes_.infected()) {
      if (routes_.is_named(i) || (!others.empty() && others.back() == fields[i])) continue;
      others.push_back(fields[i]);
    }
    if (!others.empty()) found_.detail += "; infection also passes through " + comma_list(others);
  }

  /// An accumulator or a lag is emptied by the observations, which the flows do not show.
  bool runs_through_counter() {
    const StateRoles& roles = model_.roles;
    std::vector<bool> is_counter(start_.size());
    for (const std::size_t i : roles.accumulators) is_counter[i] = true;
    for (const Extent& lags : roles.lagged) {
      for (std::size_t lag = 0; lag < lags.size; ++lag) is_counter[lags.first + lag] = true;
    }
    for (const std::size_t i : routes_.infected()) {
      if (!is_counter[i]) continue;
      doubt("counter",
            message("the flows give no R0, since infection passes through {}, which each "
                    "observation resets",
                    model_.states[i]),
            "let it pass through compartments, as with flow.through");
      return true;
    }
    return false;
  }

  bool has_imports() const {
    const std::vector<double> fluxes = flows_.fluxes(state_);
    for (std::size_t f = 0; f < flows_.size(); ++f) {
      for (const auto& [state, count] : flows_.changes(f)) {
        if (fluxes[f] > 0 && count > 0 && routes_.is_infected()[state]) return true;
      }
    }
    return false;
  }

  /// Looks for a step at which the slopes hold still. Rounding in a rate can spoil a short one, and
  /// a bend a long one.
  bool find_slopes() {
    constexpr double agreement = 1e-3;
    constexpr std::pair<double, double> pairs_of_steps[] = {
        {0x1p-24, 0x1p-16}, {0x1p-16, 0x1p-8}, {0x1p-24, 0x1p-32}};
    for (const auto& [step, other] : pairs_of_steps) {
      if (differ(radius(state_, {step}), radius(state_, {other}), agreement)) continue;
      how_.step = step;
      return true;
    }
    return false;
  }

  /// A power of the infected has no slope at 0, or with imports one that a single case leaves far
  /// behind. What that case does is then the nearest thing to R0.
  void choose_linearisation() {
    // Real states that add up to less are taken for shares of a population of this size.
    constexpr double fewest_individuals = 100;
    constexpr double assumed_population = 1e6;
    double total = 0;
    for (const double value : state_) total += std::abs(value);
    const bool counts = model_.process.whole || total >= fewest_individuals || total == 0;
    const Linearisation one_case{.step = counts ? 1 : total / assumed_population,
                                 .is_secant = true};
    const double of_one_case = radius(state_, one_case);
    if (!std::isfinite(of_one_case)) return;
    if (find_slopes()) {
      const double of_slopes = radius(state_, how_);
      // One case also adds to the population by which a rate may be divided.
      const double allowed = tolerance + 2 * one_case.step / std::max(total, one_case.step);
      if (!differ(of_slopes, of_one_case, allowed) || (of_slopes > 0 && !has_imports())) return;
    }
    how_ = one_case;
    doubt("slope",
          message("R0 is only what {} does, and no threshold, since a rate is not in proportion to "
                  "the infected when they are few",
                  counts ? "one case" : "a millionth of the population"),
          "make it so, as with an exponent of 1");
  }

  void look_at_stages(int stages) {
    if (stages == 1) return;
    doubt("stages",
          message("infection passes through {} kinds of host in turn, so R0 is the mean factor of "
                  "one passage, and a case leads to {:.3} of its own kind",
                  stages, std::pow(found_.value, stages)),
          "for that number, name only one kind in POMP_INFECTED");
  }

  void look_at_start() {
    if (has_given_state()) return;
    if (found_.value == 0 && model_.extras.run_with_events != nullptr) {
      doubt("events", "R0 is 0 in the state that rinit gives, before any event",
            "set what transmission needs in rinit");
    }
    if (outline_.other_start == outline_.state) return;
    std::vector<double> other = without_infection(outline_.other_start);
    if (is_settled_) other = Settling(flows_, routes_.is_infected()).from(other).state;
    const double of_other = radius(other, how_);
    if (!differ(found_.value, of_other, grave)) return;
    doubt("draw", message("R0 is for one draw of rinit, and another gives {:.3}", of_other),
          "start from a fixed state");
  }

  /// What R0 would be if the rates stayed as they are at each of some times across the run.
  std::vector<double> values_over_time() const {
    // A prime number of times is unlikely to keep step with a season.
    constexpr int times = 53;
    const Schedule& schedule = outline_.problem->schedule;
    const double span = schedule[schedule.size() - 1].end - schedule[0].start;
    std::vector<double> seeded = state_;
    for (const std::size_t i : routes_.infected()) seeded[i] = how_.step;
    const std::vector<double> at_start = flows_.fluxes(seeded);
    std::vector<double> values;
    for (int k = 0; k < times; ++k) {
      const HeldFlows then = flows_.at_time(schedule[0].start + span * (k + 0.5) / times);
      if (then.fluxes(seeded) == at_start) {
        values.push_back(found_.value);
        continue;
      }
      Settling::End end{state_, false};
      if (!has_given_state()) end = Settling(then, routes_.is_infected()).from(state_);
      values.push_back(
          NextGeneration(then, routes_, end.at_rest ? end.state : state_, how_).radius());
    }
    return values;
  }

  /// Rates that hold at first, and then change as under an intervention, leave the start its R0.
  /// Seasons do not.
  void look_at_other_times() {
    if (!model_.process.takes_now) return;
    const std::vector<double> values = values_over_time();
    const double least = std::min(found_.value, *std::min_element(values.begin(), values.end()));
    const double most = std::max(found_.value, *std::max_element(values.begin(), values.end()));
    if (!differ(least, most)) return;
    int runs = 0;
    double last_change = 0;
    double mean = values.front() / static_cast<double>(values.size());
    for (std::size_t k = 1; k < values.size(); ++k) {
      mean += values[k] / static_cast<double>(values.size());
      if (!differ(values[k], values[k - 1], rounding)) continue;
      const double change = values[k] - values[k - 1];
      if (change * last_change <= 0) ++runs;
      last_change = change;
    }
    const bool holds_at_first = runs <= 2 && !differ(values.front(), found_.value, rounding);
    doubt("time",
          message("the rates vary in time, so {}: held as they are at one time, they give from "
                  "{:.3} to {:.3}, and {:.3} on average",
                  holds_at_first ? "R0 holds only at the start" : "there is no one R0", least, most,
                  mean),
          "describe the model with its rates held constant");
    if (!holds_at_first) found_.value = not_a_number;
  }

  /// The setting whose steps would move R0 by less than the tolerance.
  std::string shorter_step(Linearisation stepped) const {
    const TimeSettings& settings = outline_.problem->schedule.settings();
    constexpr double most_parts = 0x1p20;
    double parts = 1;
    while (parts < most_parts && differ(found_.value, radius(state_, stepped))) {
      stepped.dt /= 2;
      parts *= 2;
    }
    if (!settings.nstep) return setting::dt.set_to(message("{:.2}", stepped.dt));
    return setting::nstep.set_to(number_text(parts * static_cast<double>(*settings.nstep)));
  }

  void look_at_step() {
    if (!outline_.lengthens_stays || !(found_.value > 0)) return;
    const Schedule& schedule = outline_.problem->schedule;
    Linearisation stepped = how_;
    for (std::size_t k = 0; k < schedule.size(); ++k) {
      stepped.dt = std::max(stepped.dt, schedule[k].dt);
    }
    const double value = radius(state_, stepped);
    if (!differ(found_.value, value)) return;
    const std::string effect =
        message("steps of {:.3} lengthen each stay, so that a case makes {:.3}", stepped.dt, value);
    found_.detail += "; " + effect;
    const bool crosses_threshold =
        differ(found_.value, 1, rounding) && (found_.value < 1) != (value < 1);
    if (!crosses_threshold && !differ(found_.value, value, grave)) return;
    found_.doubts.push_back({DoubtKind::coarse_step,
                             message("R0 is {:.3}, but {}", found_.value, effect),
                             "use " + shorter_step(stepped)});
  }

  /// A share that may be nothing but the error of the slopes.
  static constexpr double rounding = 1e-6;

  const ModelOutline& outline_;
  const ModelFacts& model_;
  HeldFlows flows_;
  InfectionRoutes routes_;
  /// Without infection: the outline's state, and that which R0 is for.
  std::vector<double> start_;
  std::vector<double> state_;
  bool is_settled_ = false;
  Linearisation how_;
  ReproductionNumber found_;
};

/// The user hears its doubts.
inline ReproductionNumber reproduction_number(const ModelOutline& outline) {
  if (outline.problem->model.roles.infected.empty()) {
    refuse("R0 needs the infected states; name them in the model, as in POMP_INFECTED(E, I)");
  }
  if (outline.flows.empty()) refuse("R0 needs a process that is stated as flows");
  ReproductionNumber found = ReproductionFinder(outline).find();
  Warnings warnings = outline.problem->warnings;
  warnings.add(found.doubts);
  return found;
}

}  // namespace pomp::detail::inline POMP_ABI
