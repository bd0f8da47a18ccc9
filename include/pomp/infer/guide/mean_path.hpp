// The linear stand-in for a model with flows, taken along one path through its data.
//
// The first path is that of an extended Kalman filter. Each later one follows the means of the
// steps as the last guide would tilt them, which makes this an iterated extended smoother. It needs
// no particles, so it cannot lose the data, however hard they are.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/engine/model_doubts.hpp>
#include <pomp/infer/guide/observation_sites.hpp>
#include <pomp/infer/guide/step_moments.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The path goes through a Runner, as an rprocess of its own, and so meets the model's events. They
/// see it rounded to whole counts.
class MeanPath {
 public:
  MeanPath(const Problem& problem, const Kernels& own, const KernelParams& params)
      : problem_(problem),
        kernels_(own),
        runner_(problem, problem.schedule, kernels_),
        params_(params),
        n_(problem.model.own_states),
        coordinates_(n_),
        moments_(own, problem.model.process.whole, coordinates_),
        sites_(problem, own, params, coordinates_),
        state_(problem.model.width()),
        covariates_(problem.model.covariates.size() + 1),
        ends_(problem.schedule.size()) {
    kernels_.rprocess = kernel;
    kernels_.steering = this;
  }
  MeanPath(const MeanPath&) = delete;
  MeanPath& operator=(const MeanPath&) = delete;
  ~MeanPath() = default;

  /// Nothing if the flows draw more than gamma noise, or if the model fails on the path.
  std::optional<LinearModel> follow(const Guide* last) {
    LinearModel model;
    last_ = last;
    try {
      start();
      for (k_ = 0; k_ < problem_.schedule.size(); ++k_) model.intervals.push_back(cross());
    } catch (const Fault&) {
      return std::nullopt;
    }
    model.coordinates = coordinates_;
    return model;
  }

 private:
  Block block() { return {state_.data(), params_.data(), &rng_, 1}; }

  /// Draws some initial states, for their mean and covariance.
  void start() {
    constexpr std::size_t draws = 32;
    static_assert(draws % lane_count == 0);
    // The seed is fixed, so that the guide is a function of the parameters alone.
    const StreamFamily family(1, Purpose::design);
    std::vector<Reals> samples(draws, Reals(n_));
    for (std::size_t first = draws; first > 0;) {
      first -= lane_count;
      rng_ = block_streams(family, lane_count, [&](std::size_t i) { return first + i + 1; });
      runner_.start({state_.data(), params_.data(), &rng_, lane_count});
      for (std::size_t i = 0; i < lane_count; ++i) {
        for (std::size_t j = 0; j < n_; ++j) samples[first + i][j] = lane(state_[j], i);
      }
    }
    rng_ = block_streams(family, 1, [](std::size_t /*lane*/) { return draws + 1; });
    for (Lanes& value : state_) value = lane(value, 0);
    x_ = samples.front();
    if (last_ == nullptr) choose_coordinates(samples);
    for (Reals& sample : samples) sample = z_of(coordinates_, sample);
    belief_ = belief_of(samples);
    move_to(last_ != nullptr ? belief_.given(last_->at_start).mean : belief_.mean);
  }

  void choose_coordinates(const std::vector<Reals>& samples) {
    for (std::size_t j = 0; j < n_; ++j) {
      const auto all_are = [&](auto holds) {
        return std::all_of(samples.begin(), samples.end(),
                           [&](const Reals& x) { return holds(x[j]); });
      };
      if (all_are([](double x) { return x >= 0; })) {
        coordinates_[j] = {.offset = offset_of_counts, .low = 0};
      }
      // Any other state becomes whole once a flow has moved it.
      coordinates_[j].whole = all_are([](double x) { return x == pomp::round(x); }) &&
                              !all_are([&](double x) { return x == x_[j]; });
    }
    for (const std::size_t j : drifting_states(problem_, params_.plain())) coordinates_[j] = {};
  }

  /// A state that does not move keeps its exact value, which the model may test.
  void move_to(const Reals& z) {
    constexpr double rounding = 1e-12;
    for (std::size_t i = 0; i < n_; ++i) {
      if (std::abs(z[i] - coordinates_[i].z_of(x_[i])) > rounding) {
        x_[i] = coordinates_[i].x_of(z[i]);
      }
    }
  }

  LinearInterval cross() {
    interval_ = {};
    show(state_.data());
    restart();
    runner_.advance(block(), k_);
    take_events(state_.data());
    const Quadratic* const ahead = last_ != nullptr ? &last_->intervals[k_].ahead : nullptr;
    interval_.sites = sites_.fit(k_, belief_, ahead, ends_[k_]);
    // A path that ran on by itself would stray wherever the model is unstable.
    move_to(sites_.best_guess());
    ends_[k_] = z_of(coordinates_, x_);
    return std::move(interval_);
  }

  void add_stage(LinearStep linear, std::optional<GuideStep> of_flows = {}) {
    belief_.advance(linear);
    interval_.stages.push_back({std::move(linear), std::move(of_flows)});
  }

  /// After a restart each state is 0 or a copy of one, so numbering them shows which.
  void restart() {
    std::vector<Lanes> numbers(state_.size());
    for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<double>(i + 1);
    runner_.restart_accumulators(numbers.data(), k_);
    LinearStep linear(n_);
    const Reals before = x_;
    const Reals shown_before = shown_;
    for (std::size_t i = 0; i < n_; ++i) {
      const auto number = static_cast<std::size_t>(lane(numbers[i], 0));
      x_[i] = number > 0 ? before[number - 1] : 0;
      shown_[i] = number > 0 ? shown_before[number - 1] : 0;
      if (number == 0) continue;
      linear.slope[i][number - 1] = 1;
      coordinates_[i].whole = coordinates_[number - 1].whole;
    }
    linear.pass_through(z_of(coordinates_, before), z_of(coordinates_, x_));
    add_stage(std::move(linear));
  }

  void show(Lanes* state) {
    shown_ = x_;
    for (std::size_t i = 0; i < n_; ++i) {
      if (coordinates_[i].whole) shown_[i] = pomp::round(x_[i]);
      state[i] = shown_[i];
    }
  }

  /// Follows what events have done to the state that was shown. A loss is taken as a share of a
  /// state, and a gain as an amount.
  void take_events(const Lanes* state) {
    const auto is_as_shown = [](double shown, const Lanes& now) { return shown == lane(now, 0); };
    if (std::equal(shown_.begin(), shown_.end(), state, is_as_shown)) return;
    LinearStep linear(n_);
    const Reals before = x_;
    for (std::size_t i = 0; i < n_; ++i) {
      const Coordinate& coordinate = coordinates_[i];
      const double jump = lane(state[i], 0) - shown_[i];
      shown_[i] = lane(state[i], 0);
      if (jump != 0) x_[i] = coordinate.whole ? std::max(x_[i] + jump, 0.0) : shown_[i];
      const double size = coordinate.size_at(x_[i]);
      linear.slope[i][i] = std::min(coordinate.size_at(before[i]) / size, 1.0);
      if (coordinate.whole) linear.noise[i][i] = std::min(std::abs(jump), x_[i]) / (size * size);
    }
    linear.pass_through(z_of(coordinates_, before), z_of(coordinates_, x_));
    add_stage(std::move(linear));
  }

  static void kernel(const KernelCall& call) {
    auto& self = *static_cast<MeanPath*>(call.steering);
    self.take_events(call.block.state);
    if (self.kernels_.law == FlowLaw::gillespie) {
      self.cross_in_time(call);
    } else {
      const Interval& interval = call.interval;
      for (std::size_t i = 0; i < interval.steps; ++i) {
        const double t = interval.step_time(i);
        stop_now_and_then(i);
        self.step(call, {t, t + interval.dt, t, interval.dt, 1,
                         call.schedule.covariates_at_step(interval, i)});
      }
    }
    self.show(call.block.state);
  }

  /// Gillespie's algorithm has no steps, so the path takes some of its own. It halts where a
  /// trigger has turned, as in ProcessRole.
  void cross_in_time(const KernelCall& call) {
    FlowTable& table = moments_.flows.table;
    table.spent = call.out;
    double t = call.interval.start;
    while (t < call.interval.end) {
      const double knot = call.schedule.next_knot(t, call.interval.end);
      const double dt = step_length(t);
      // Between two times that nearly coincide, a step may be too short to add.
      const bool is_last = t + dt * (1 + Schedule::step_slack) >= knot || t + dt == t;
      const double end = is_last ? knot : t + dt;
      call.schedule.covariates_within(t, end, t, covariates_.data());
      step(call, {t, end, t, end - t, 1, covariates_.data()});
      t = end;
      if (call.out != nullptr && lane(table.turned, 0) > 0) break;
    }
    if (call.out != nullptr) *call.out = t;
  }

  /// A step should see a small share of any source leave. Toward an exact observation the tilts
  /// grow without bound, so there the steps shrink.
  double step_length(double t) const {
    constexpr double most_hazard = 0.15;
    constexpr double fewest_steps = 8;
    constexpr double most_steps = 64;
    // Of the time that is left, and of the whole interval.
    constexpr double longest_share = 0.3;
    constexpr double shortest_share = 0.002;
    const Interval& whole = problem_.schedule[k_];
    const double span = whole.end - whole.start;
    double length = span / fewest_steps;
    const FlowTable& table = moments_.flows.table;
    for (std::size_t c = 0; c < table.size(); ++c) {
      if (table[c].kind != Channel::Kind::exit) continue;
      length = std::min(length, most_hazard / lane(table.rate(c), 0));
    }
    if (!(length > span / most_steps)) length = span / most_steps;
    if (!sites_.has_anchors()) return length;
    return std::max(std::min(length, (whole.end - t) * longest_share), shortest_share * span);
  }

  void step(const KernelCall& call, const Interval& step) {
    LinearStep linear(n_);
    GuideStep of_flows{step.end};
    if (!moments_.find(call, x_, step, linear, of_flows)) throw Fault("the flows draw", 0);
    const bool is_steered = last_ != nullptr && !last_->intervals[k_].steps.empty();
    x_ = is_steered
             ? moments_.steered_mean(x_, last_->intervals[k_].step_at(step.start + step.dt / 2).aim)
             : moments_.mean();
    for (std::size_t i = 0; i < n_; ++i) {
      if (!is_finite(x_[i])) throw Fault("the path is not finite", 0);
      x_[i] = std::max(x_[i], coordinates_[i].low);
    }
    add_least_noise(linear.noise, step.dt);
    add_stage(std::move(linear), std::move(of_flows));
  }

  /// A normal of a tiny variance rules out what is only rare, such as one case in a town that has
  /// none. So each count that flows move gets a little more noise than it has.
  void add_least_noise(Square& noise, double dt) {
    constexpr double variance_per_interval = 0.25;
    const Interval& whole = problem_.schedule[k_];
    const FlowTable& table = moments_.flows.table;
    moved_.assign(n_, false);
    for (std::size_t c = 0; c < table.size(); ++c) {
      for (const Amount& change : table.changes(c)) moved_[change.state] = true;
    }
    for (std::size_t i = 0; i < n_; ++i) {
      if (!moved_[i]) continue;
      coordinates_[i].whole = problem_.model.process.whole;
      const double size = coordinates_[i].size_at(x_[i]);
      noise[i][i] += variance_per_interval * dt / (whole.end - whole.start) / (size * size);
    }
  }

  const Problem& problem_;
  Kernels kernels_;
  Runner runner_;
  const KernelParams& params_;
  std::size_t n_;
  Coordinates coordinates_;
  StepMoments moments_;
  ObservationSites sites_;
  std::vector<Lanes> state_;
  Stream<Lanes> rng_{};
  /// The extra element keeps it from being empty.
  Reals covariates_;
  /// The z of the path at each observation; empty before the first pass.
  std::vector<Reals> ends_;
  std::vector<bool> moved_;

  const Guide* last_ = nullptr;
  std::size_t k_ = 0;
  /// Where the path is, and the same as the events last saw it.
  Reals x_;
  Reals shown_;
  /// What the data so far say of the state.
  Belief belief_;
  LinearInterval interval_;
};

/// The stand-in along the smoothed path, if there is one.
inline std::optional<LinearModel> linear_model_of_flows(const Problem& problem, const Kernels& own,
                                                        const KernelParams& params) {
  // A third gains nothing that can be measured.
  constexpr int smoothings = 2;
  MeanPath path(problem, own, params);
  std::optional<LinearModel> model = path.follow(nullptr);
  for (int round = 0; model && round < smoothings; ++round) {
    const Guide guide = guide_of(*model, 1);
    std::optional<LinearModel> better = path.follow(&guide);
    if (!better) break;
    model = std::move(better);
  }
  return model;
}

}  // namespace pomp::detail::inline POMP_ABI
