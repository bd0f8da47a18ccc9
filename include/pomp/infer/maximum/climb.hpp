// Newton's method on a noisy log likelihood.
//
// Each round surveys the hill, learns its axes anew, and steps toward the top that they foretell.
// Far from the top a line search checks that step. Near it the gain is lost in the noise, so the
// steps are averaged instead (Robbins and Monro 1951).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include <pomp/infer/maximum/curvature.hpp>
#include <pomp/infer/maximum/line_search.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Each level has this many times the particles of the last, and so about half its noise.
inline constexpr Level level_factor = 4;

class Climb {
 public:
  /// If the axes are only a guess, the first survey replaces them.
  Climb(const Workshop& workshop, const FitSpace& space, Point start, Axes first_axes,
        bool is_guess, std::uint64_t seed)
      : point(std::move(start)),
        axes(std::move(first_axes)),
        workshop_(&workshop),
        space_(&space),
        seed_(seed),
        is_guess_(is_guess) {}

  /// The same hill, to be climbed from elsewhere along these axes.
  Climb moved(Point start, Axes along, std::uint64_t seed) const {
    Climb other(*workshop_, *space_, std::move(start), std::move(along), false, seed);
    other.level = level;
    other.trusts_axes_ = trusts_axes_;
    other.variances_ = variances_;
    return other;
  }

  /// The same climb in other coordinates.
  Climb translated(const FitSpace& other) const {
    constexpr double nudge = 1e-6;
    Climb there = *this;
    there.space_ = &other;
    there.point = other.point_of(params());
    for (HillAxis& axis : there.axes) {
      Point nudged = point;
      add_multiple(nudged, nudge, axis.step);
      const Reals beside = space_->params_at(nudged);
      if (beside.empty()) continue;
      axis.step = other.point_of(beside);
      add_multiple(axis.step, -1, there.point);
      axis.stretch(1 / nudge);
    }
    return there;
  }

  /// As for Surveyor, a `careful` round takes longer and learns the axes better.
  void round(bool careful = false) {
    units_ = space_->large_steps(point);
    const Axes strides = next_strides();
    Surveyor surveyor(*workshop_, *space_, point, strides, careful);
    const Survey survey = surveyor.run(level, next_seed());
    ++rounds;
    const double earlier_gain = is_finite(recent_gain) ? recent_gain / 2 : 0;
    recent_gain = is_finite(height) ? survey.height - height + earlier_gain : infinity;
    height = survey.height;
    if (height == -infinity) return;
    take_noise(survey);
    learn(strides, survey, surveyor);
    advance(strides, survey);
    shorten_axes();
  }

  /// For a start whose axes are known. It is so near its top that a noisy filter would only lead it
  /// astray, so it may take the next level at once.
  void begin_near_top(bool may_add_particles) {
    constexpr double tolerable_noise = 0.6;
    trusts_axes_ = true;
    try_noise();
    if (!may_add_particles || (!variances_.empty() && noise() < tolerable_noise)) return;
    raise_level();
  }

  void raise_level() {
    level *= level_factor;
    for (double& variance : variances_) variance /= level_factor;
    calm = 0;
    stalls_ = 0;
  }

  /// The sd of one log likelihood, of one unit or of all.
  double noise(std::size_t owner = all_units) const { return noise_of(variances_, owner); }

  double noise_of_a_unit() const {
    return noise() / std::sqrt(static_cast<double>(workshop_->units()));
  }

  /// How far below the top the noise is expected to have left it.
  double shortfall() const {
    return gain_by_noise_ / static_cast<double>(std::max<std::size_t>(calm, 1));
  }

  const Workshop& workshop() const { return *workshop_; }
  /// False once the hill has promised a gain that it would not give.
  bool is_smooth() const { return !has_stalled_; }

  Reals params() const { return space_->params_at(point); }

  Point point;
  Axes axes;
  /// The mean log likelihood where the last round began.
  double height = -infinity;
  /// The rise of the last rounds, with the older ones discounted.
  double recent_gain = infinity;
  Level level = 1;
  std::size_t rounds = 0;
  /// How many rounds on end have found nothing to gain but noise.
  std::size_t calm = 0;
  /// Whether any stride has ended where the likelihood is 0.
  bool has_met_a_wall = false;

 private:
  /// Few hills are quadratic for much further.
  static constexpr double longest_stride = 0.7;

  std::uint64_t next_seed() { return derive_seed(seed_, ++seeds_used_); }

  /// A survey along no axes tells how long the strides must be.
  void try_noise() {
    const Axes none;
    const Survey survey = Surveyor(*workshop_, *space_, point, none, false).run(level, next_seed());
    if (survey.height > -infinity) variances_ = survey.variances;
  }

  /// The fall in log likelihood that a stride should bring.
  double wanted_fall(std::size_t owner) const {
    constexpr double noises = 4;
    constexpr double least_noisy = 0.5;
    constexpr double least_exact = 1e-3;
    if (!workshop_->is_exact()) return std::max(least_noisy, noises * noise(owner));
    return std::clamp(promised_gain_, least_exact, least_noisy);
  }

  /// The axes, stretched for a survey. `slope` holds how many steps each now is.
  Axes next_strides() const {
    Axes strides = axes;
    for (HillAxis& stride : strides) {
      stride.slope = 1;
      if (is_guess_) continue;
      stride.stretch(std::min(std::sqrt(2 * wanted_fall(stride.owner)),
                              longest_stride / stride.length(units_)));
    }
    return strides;
  }

  /// A variance from a few filters is rough, so it is averaged with the last. But it may have
  /// fallen far since.
  void take_noise(const Survey& survey) {
    constexpr double most_fall = 8;
    if (variances_.empty()) variances_ = survey.variances;
    for (std::size_t u = 0; u < variances_.size(); ++u) {
      const double found = survey.variances[u];
      variances_[u] =
          (found + std::min(variances_[u], calm > 0 ? infinity : most_fall * found)) / 2;
    }
  }

  void learn(Axes strides, const Survey& survey, const Surveyor& surveyor) {
    // How much this survey counts against what the axes already say.
    constexpr double light = 0.3;
    constexpr double heavy = 0.7;
    double weight = surveyor.uses_scores && (calm > 0 || trusts_axes_) ? light : heavy;
    if (is_guess_ || !workshop_->is_noisy()) weight = 1;
    const double old_reach = longest_of(axes, units_);
    Shape shape =
        surveyed_shape(*workshop_, std::move(strides), surveyor, survey, variances_, weight);
    axes = std::move(shape.axes);
    gain_by_noise_ = shape.gain_by_noise;
    has_met_a_wall = has_met_a_wall || shape.meets_wall;
    if (!workshop_->is_exact()) shorten_axes();
    constexpr double clear_growth = 1.3;
    finds_ridge_ = !surveyor.uses_scores && old_reach < longest_stride &&
                   longest_of(axes, units_) > clear_growth * old_reach;
  }

  /// Where the data say nothing, an axis would have no end. Before a step this also damps it, so
  /// that noise moves it little.
  void shorten_axes() {
    constexpr double longest_axis = 2;
    for (HillAxis& axis : axes) axis.stretch(std::min(1.0, longest_axis / axis.length(units_)));
  }

  void advance(const Axes& strides, const Survey& survey) {
    constexpr double longest_move = 1;
    Point move(point.size());
    promised_gain_ = 0;
    for (const HillAxis& axis : axes) {
      const double most = longest_move / axis.length(units_);
      const double steps = std::clamp(axis.slope, -most, most);
      add_multiple(move, steps, axis.step);
      promised_gain_ += steps * (axis.slope - steps / 2);
    }
    const double negligible = workshop_->is_exact() ? 1e-5 : 0.05;
    const bool was_guess = std::exchange(is_guess_, false);
    if (!was_guess && promised_gain_ <= 3 * gain_by_noise_ + negligible) {
      average_in(move, negligible);
      return;
    }
    last_move_.clear();
    const double gain = search_line(move, strides, survey);
    // A hill that is not quadratic may promise for ever, and give nothing.
    stalls_ = gain > 2 * noise() + negligible || was_guess ? 0 : stalls_ + 1;
    calm = stalls_ > 1 ? calm + 1 : 0;
    has_stalled_ = has_stalled_ || stalls_ > 1;
  }

  /// Steps that keep one direction are no noise, but a gentle slope. So they shrink only when they
  /// turn (Kesten 1958).
  void average_in(const Point& move, double negligible) {
    constexpr double least_cosine = 0.4;
    const bool keeps_on =
        !last_move_.empty() && promised_gain_ > gain_by_noise_ + negligible &&
        inner(move, last_move_) >
            least_cosine * std::sqrt(inner(move, move) * inner(last_move_, last_move_));
    calm = keeps_on || finds_ridge_ ? 1 : calm + 1;
    last_move_ = move;
    const bool is_whole = keeps_on || !workshop_->is_noisy();
    move_by(move, is_whole ? 1 : 1 / (static_cast<double>(calm) + 0.5));
  }

  void move_by(const Point& move, double factor) {
    Point next = point;
    add_multiple(next, factor, move);
    if (!space_->params_at(next).empty()) point = std::move(next);
  }

  /// Goes to the best of some points along the move, or else of the survey. Returns the gain.
  double search_line(const Point& move, const Axes& strides, const Survey& survey) {
    const auto rises = [&](const Reals& factors) {
      Rows sets;
      for (const double factor : factors) {
        Point trial = point;
        add_multiple(trial, factor, move);
        sets.push_back(space_->params_at(trial));
      }
      Reals found;
      for (const Likelihood& each : workshop_->likelihoods(sets, 1, level, next_seed())) {
        found.push_back(each.loglik - height);
      }
      return found;
    };
    const Gain best = or_best_stride(best_along(move, noise(), rises), strides, survey, noise());
    move_by(*best.step, best.factor);
    return best.rise;
  }

  const Workshop* workshop_;
  const FitSpace* space_;
  std::uint64_t seed_;
  std::uint64_t seeds_used_ = 0;
  bool is_guess_;
  /// Whether the axes are better known than one noisy survey could make them.
  bool trusts_axes_ = false;
  /// Lengths are measured in these: see FitSpace::large_steps.
  Point units_;
  /// By unit, of one log likelihood.
  Reals variances_;
  /// What the last survey said could be gained, and how much of that its noise would explain.
  double promised_gain_ = infinity;
  double gain_by_noise_ = 0;
  std::size_t stalls_ = 0;
  bool has_stalled_ = false;
  /// Whether the last survey found the hill much longer than was thought. Its top may be far along.
  bool finds_ridge_ = false;
  /// Empty unless the last round was calm.
  Point last_move_;
};

}  // namespace pomp::detail::inline POMP_ABI
