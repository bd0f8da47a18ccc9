// Reads a model's flows for the guide and for the tilted processes, and says what they are expected
// to move.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <pomp/engine/kernels.hpp>
#include <pomp/process/flow_table.hpp>
#include <pomp/random/gamma.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The flows of a lane block, for one step at a time. Their gamma noises are numbered in the order
/// in which the model asks for them, and noise j has the mean `noise_means[j]`, or else 1.
class FlowSource final : private SteeredStream {
 public:
  FlowSource(const Kernels& kernels, bool whole) : rates_(kernels.rates), law_(kernels.law) {
    table.whole = whole;
  }

  FlowLaw law() const { return law_; }

  /// Reads the flows with each noise at its mean, and checks nothing. Returns false if they draw
  /// anything else, which is then the same in every lane and at every call.
  bool read_means(const KernelCall& call, Lanes* state, const Interval& step) {
    constexpr std::uint64_t any_word = 0x9e3779b97f4a7c15;
    words.fill(any_word);
    draws_ = false;
    table.checks = false;
    read(call, state, step);
    return lane(words[0], 0) == any_word;
  }

  /// Reads the flows as the model's own process would. Where `steered` is 0, a noise is drawn with
  /// a mean of 1 after all. Returns the log ratio of the noises' densities: the model's, over those
  /// with `noise_means`.
  Lanes read_drawn(const KernelCall& call, const Interval& step, const Lanes& steered) {
    words = call.block.rng->words;
    draws_ = true;
    table.checks = true;
    steered_ = steered;
    log_ratio_ = 0.0;
    read(call, call.block.state, step);
    call.block.rng->words = words;
    return log_ratio_;
  }

  /// What each channel is expected to move within `span`, by the flows that were last read, and the
  /// state that this leads to.
  void expect(const Lanes* state, const Lanes& span, std::vector<Lanes>& moves,
              std::span<Lanes> next) const {
    for (std::size_t i = 0; i < next.size(); ++i) next[i] = state[i];
    for (const auto& drift : table.drifts) {
      // A process with drifts takes steps, so all lanes have one span.
      next[drift.state] += drift.mean_change(state[drift.state], lane(span, 0));
    }
    moves.resize(table.size());
    for (std::size_t c = 0; c < table.size();) {
      const std::size_t end = table.end_of_group(c);
      Lanes exposure = span;
      if (table[c].kind == Channel::Kind::exit) {
        Lanes total = table.rate(c);
        for (std::size_t other = c + 1; other < end; ++other) total += table.rate(other);
        exposure = state[table.source(c)] * span * share_per_hazard(total * span);
      }
      for (; c < end; ++c) {
        const Lanes move = pomp::max(table.rate(c) * exposure, 0.0);
        moves[c] = move;
        for (const auto& [i, count] : table.changes(c)) {
          next[i] = multiply_add(move, count, next[i]);
        }
      }
    }
  }

  FlowTable table;
  std::vector<Lanes> noise_means;
  /// That of each noise in the last reading, at a mean of 1.
  std::vector<Lanes> noise_variances;

 private:
  /// The share of a source that leaves in a step, over its hazard.
  POMP_INLINE Lanes share_per_hazard(const Lanes& hazard) const {
    if (law_ != FlowLaw::exp_binomial && law_ != FlowLaw::gillespie) {
      return 1.0 / pomp::max(hazard, 1.0);
    }
    // (1 - exp(-h)) / h to within 2%, from the first four terms of exp(h).
    const Lanes series = multiply_add(hazard, multiply_add(hazard, 1.0 / 6, 0.5), 1.0);
    return series / multiply_add(hazard, series, 1.0);
  }

  void read(const KernelCall& call, Lanes* state, const Interval& step) {
    noise_variances.clear();
    FlowTable* const target = &table;
    const Block block{state, call.block.params, this, call.block.live};
    rates_({call.model, call.schedule, step, block, &target, nullptr, call.stop_request, nullptr});
  }

  Lanes gamma_noise(const Lanes& sigma, double dt) override {
    const std::size_t j = noise_variances.size();
    const Lanes& variance = noise_variances.emplace_back(sigma * sigma * (1 / dt));
    const bool has_mean = j < noise_means.size();
    if (!draws_) return has_mean ? noise_means[j] : Lanes(1.0);
    Lanes plain = gamma_white_noise(sigma, dt).draw<Lanes>(*this) * (1 / dt);
    if (!has_mean) return plain;
    // The ratio of densities is a difference that is divided by the variance, so noise as weak as
    // this is left alone.
    constexpr double least_variance = 1e-8;
    const Lanes mean = pomp::where(variance > least_variance, noise_means[j], 1.0);
    Lanes noise = pomp::where(steered_ > 0.0, plain * mean, plain);
    log_ratio_ += (log_normal_number(mean) - noise * (1.0 - 1.0 / mean)) /
                  pomp::max(variance, least_variance);
    return noise;
  }

  Kernel rates_;
  FlowLaw law_;
  bool draws_ = false;
  Lanes steered_ = 0.0;
  Lanes log_ratio_ = 0.0;
};

}  // namespace pomp::detail::inline POMP_ABI
