// Draws from a posterior, as `pmcmc` and `abc` give them.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp::detail::inline POMP_ABI {

struct PosteriorRecord;
struct Study;

/// What Posterior does, without the type of the parameters.
class UntypedPosterior {
 public:
  explicit UntypedPosterior(PosteriorRecord record);

  std::uint64_t seed() const;
  Names warnings() const;
  /// A row for each draw.
  Table table() const;
  /// A row for each estimated parameter, with its quantiles and how well they are known.
  Table summary() const;
  /// A path of the states for each draw, if they were asked for.
  Simulations paths() const;
  /// The filter behind the likelihoods. There is none under `abc`, or with probes.
  std::optional<FilterKind> filter() const;

 protected:
  /// Rows of the study's parameters, of equal weight.
  Rows equal_draws() const;
  const Study& study() const;

 private:
  friend const PosteriorRecord& record_of(const UntypedPosterior& posterior) {
    return *posterior.record_;
  }

  std::shared_ptr<const PosteriorRecord> record_;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

template <detail::Fields Params>
class Posterior : public detail::UntypedPosterior {
 public:
  explicit Posterior(UntypedPosterior untyped) : UntypedPosterior(std::move(untyped)) {}

  /// They are of equal weight, for which those of `abc` are resampled.
  std::vector<Params> draws() const { return detail::from_rows<Params>(equal_draws()); }
};

}  // namespace pomp::inline POMP_ABI
