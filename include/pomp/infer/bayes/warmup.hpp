#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <pomp/infer/bayes/target.hpp>
#include <pomp/infer/filter/drawn_paths.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Brings a population from the priors to the posterior by tempering, and fits the proposals to it.
class Warmup {
 public:
  Warmup(Target& target, const PmcmcOptions& options, std::uint64_t seed, Progress progress)
      : stride(1.7 / std::sqrt(static_cast<double>(target.space.size()))),
        target_(target),
        options_(options),
        seed_(seed),
        progress_(std::move(progress)) {}

  void run(bool deterministic) {
    const std::size_t size = std::max<std::size_t>(256, 32 * target_.space.size());
    target_.use_particles(options_.particles != 0 ? checked_count("particles", options_.particles, 2'000'000'000)
                                                  : 128);
    scatter(size);
    if (deterministic && options_.particles == 0 && noise() == 0) target_.use_particles(1);
    for (std::size_t stage = 1; heat_ < 1; ++stage) {
      heat_up(stage == 200);
      choose_particles();
      // Most walkers should move before the next stage.
      double moved = 0;
      for (int round = 0; round < 12 && moved < 1; ++round) moved += move_all(round % 2 == 1);
      done_ = 0.5 * (1 - 1 / (1 + 0.2 * static_cast<double>(stage)));
    }
    choose_particles();
    const std::size_t rounds = static_cast<std::size_t>(options_.warmup * options_.chains) / size;
    Rows history;
    for (std::size_t round = 1; round <= rounds; ++round) {
      done_ = 0.5 + 0.5 * static_cast<double>(round) / static_cast<double>(rounds);
      move_all(round % 3 == 0);
      for (const Walker& walker : walkers) history.push_back(walker.point);
      if (round % 4 == 0 || round == rounds)
        fit(Rows(history.end() - static_cast<std::ptrdiff_t>(size * std::min<std::size_t>(32, (3 * round + 3) / 4)),
                 history.end()));
      if (round == (rounds + 1) / 2) choose_particles();
    }
  }

  /// How often a chain proposes a fresh draw, rather than a step.
  double fresh_share() const { return std::clamp(5 * fresh_acceptance_, 0.1, 0.9); }

  std::vector<Walker> walkers;
  std::optional<Proposal> proposal;
  double stride;

 private:
  StreamFamily streams_of_call(std::uint64_t call) const { return {derive_seed(seed_, call), Purpose::sampler}; }

  /// Each task has a stream of its own, so nothing depends on who runs it.
  template <class Result>
  std::vector<Result> for_each(std::size_t count, const std::function<Result(std::size_t, Stream<double>&)>& task) {
    const StreamFamily family = streams_of_call(++calls_);
    const Progress shown = [&](double /*fraction*/) { return progress_ ? progress_(done_) : void(); };
    return map_tasks<Result>(count, options_.team, thread_count(options_.threads), shown,
                             [&](std::size_t i, const Progress& progress) {
                               progress(0);
                               Stream<double> rng{family.member(i + 1)};
                               return task(i, rng);
                             });
  }

  /// The start is among the guesses, since wide priors may have few points that can explain the data.
  void scatter(std::size_t size) {
    const PriorSpace& space = target_.space;
    std::string fault;
    for (int round = 0; round < 20 && walkers.size() < size; ++round) {
      for (Walker& walker : for_each<Walker>(size, [&](std::size_t i, Stream<double>& rng) {
             Point point = i == 0 && round == 0 ? space.scale().to_estimation(space.base()) : space.guess(rng);
             return target_.at(std::move(point), rng.next());
           })) {
        if (fault.empty()) fault = walker.fault;
        if (walker.excess() > -infinity && walkers.size() < size) walkers.push_back(std::move(walker));
      }
    }
    if (walkers.empty())
      throw RunError(
          message("none of {} draws from the priors can explain the data{}; start at a fit by mif2, narrow the priors, "
                  "or give more particles",
                  20 * size, fault.empty() ? "" : ", and the model failed: " + fault));
    for (std::size_t i = 0; walkers.size() < size; ++i) walkers.push_back(Walker(walkers[i]));
  }

  /// As far as leaves half the effective sample, and then resamples.
  void heat_up(bool to_the_end) {
    std::vector<double> weights(walkers.size());
    const auto effective = [&](double rise) {
      for (std::size_t i = 0; i < walkers.size(); ++i) weights[i] = rise * walkers[i].excess();
      return normalize_logs(weights);
    };
    const double wanted = 0.5 * effective(1e-300);
    double rise = 1 - heat_;
    while (effective(rise) < wanted && !to_the_end) rise *= 0.8;
    heat_ = rise == 1 - heat_ ? 1 : heat_ + rise;
    std::vector<Walker> chosen;
    Rows points;
    for (const std::size_t i : by_shares(weights, walkers.size()))
      chosen.push_back(walkers[i]), points.push_back(walkers[i].point);
    walkers = std::move(chosen);
    fit(points);
  }

  void fit(const Rows& points) {
    Rows distinct = points;
    std::sort(distinct.begin(), distinct.end());
    proposal.emplace(target_.space, points, std::vector<double>(points.size(), 1),
                     static_cast<double>(std::unique(distinct.begin(), distinct.end()) - distinct.begin()));
  }

  /// The log likelihoods that the next moves will need, by lanes; none if the target is not on lanes.
  Rows foresee_moves(double step) const {
    if (!target_.on_lanes()) return {};
    const StreamFamily family = streams_of_call(calls_ + 1);
    return map_tasks<std::vector<double>>(walkers.size() / lane_count, options_.team, thread_count(options_.threads),
                                          {}, [&](std::size_t block, const Progress& /*progress*/) {
                                            std::vector<SeededSet> sets;
                                            for (std::size_t i = block * lane_count; sets.size() < lane_count; ++i) {
                                              Stream<double> rng{family.member(i + 1)};
                                              sets.push_back(target_.foresee(walkers[i], *proposal, step, rng));
                                            }
                                            return target_.logliks(sets);
                                          });
  }

  /// Returns the share that moved. The stride aims at a fifth.
  double move_all(bool by_steps) {
    const Rows known = foresee_moves(by_steps ? stride : 0);
    walkers = for_each<Walker>(walkers.size(), [&](std::size_t i, Stream<double>& rng) {
      Walker walker = walkers[i];
      walker.moves = 0;
      target_.move(walker, *proposal, by_steps ? stride : 0, heat_, rng,
                   known.empty() ? not_a_number : known[i / lane_count][i % lane_count]);
      return walker;
    });
    double share = 0;
    for (const Walker& walker : walkers)
      share += static_cast<double>(walker.moves) / static_cast<double>(walkers.size());
    if (by_steps)
      stride = std::clamp(stride * pomp::exp(2 * (share - 0.2)),
                          0.3 / std::sqrt(static_cast<double>(target_.space.size())), 3.0);
    if (!by_steps) fresh_acceptance_ = share;
    return share;
  }

  /// The mean variance of the tempered log likelihood, from pairs of filters. One wild pair counts only so much.
  double noise() {
    constexpr std::size_t pairs = 48;
    const double heat = heat_ == 0 ? 1 : heat_;
    return mean_of(for_each<double>(pairs, [&](std::size_t i, Stream<double>& rng) {
      const Point& point = walkers[i * walkers.size() / pairs].point;
      const double first = target_.at(point, rng.next()).loglik;
      const double gap = heat * (first - target_.at(point, rng.next()).loglik);
      return std::abs(gap) < 4 ? gap * gap / 2 : 8;
    }));
  }

  /// A variance near 1 gives the most draws for the time (Doucet, Pitt, Deligiannidis and Kohn 2015).
  void choose_particles() {
    constexpr std::size_t most = 1 << 15;
    const std::size_t before = target_.particles();
    if (options_.particles != 0 || before == 1) return;
    for (double variance = 0; target_.particles() < most && (variance = noise()) > (heat_ < 1 ? 4 : 1.2);) {
      const double wanted = static_cast<double>(target_.particles()) * std::min(variance, 2.0);
      target_.use_particles(std::min(most, 32 * static_cast<std::size_t>(std::ceil(wanted / 32))));
    }
    if (target_.particles() == before) return;
    // A lucky estimate from a smaller filter would hold its walker fast.
    const std::vector<Walker> fresh = for_each<Walker>(
        walkers.size(), [&](std::size_t i, Stream<double>& rng) { return target_.at(walkers[i].point, rng.next()); });
    std::vector<double> usable;
    for (const Walker& walker : fresh) usable.push_back(walker.loglik > -infinity ? 1 : 0);
    if (mean_of(usable) == 0)
      throw RunError(with_remedy_for_zero("the warm-up has lost every point that could explain the data"));
    const std::vector<std::size_t> kept = by_shares(usable, walkers.size());
    for (std::size_t i = 0; i < walkers.size(); ++i) walkers[i] = fresh[kept[i]];
  }

  Target& target_;
  const PmcmcOptions& options_;
  std::uint64_t seed_, calls_ = 0;
  Progress progress_;
  double heat_ = 0, done_ = 0, fresh_acceptance_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
