// The samplers and functions that pomp::compiled holds, so that a model's file only calls them. Any
// that is left out is still right, and is compiled where it is used.
#pragma once

#include <pomp/random/binomial.hpp>
#include <pomp/random/gamma.hpp>
#include <pomp/random/poisson.hpp>

#ifdef POMP_DEFINES_INSTANCES
#define POMP_INSTANCE template
#else
#define POMP_INSTANCE extern template
#endif

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define POMP_INSTANCES_OF_ONE(T)                       \
  POMP_INSTANCE T exp_any(const T&);                   \
  POMP_INSTANCE T expm1_any(const T&);                 \
  POMP_INSTANCE T log_any(const T&);                   \
  POMP_INSTANCE T log1p_any(const T&);                 \
  POMP_INSTANCE T log_shortfall(const T&, const T&);   \
  POMP_INSTANCE T normal_quantile(const T&);           \
  POMP_INSTANCE T log_normal_mass(const T&, const T&); \
  POMP_INSTANCE T stirling_error(const T&);            \
  POMP_INSTANCE T poisson_quantile(const T&, const T&);

// A is the type of an argument, which may be the same for all lanes.
#define POMP_INSTANCES_OF_TWO(T, A)                                          \
  POMP_INSTANCE T binomial_quantile(const T&, const T&, const A&, const A&); \
  POMP_INSTANCE T binomial_quantile_of_hazard(const T&, const T&, const A&); \
  POMP_INSTANCE GammaParts<T> standard_gamma(Stream<T>&, const A&);          \
  POMP_INSTANCE T log_negative_binomial(const double&, const A&, const T&);  \
  POMP_INSTANCE T log_binomial(const double&, const T&, const A&, const A&);
// NOLINTEND(bugprone-macro-parentheses)

namespace pomp::detail::inline POMP_ABI {

POMP_INSTANCES_OF_ONE(double)
POMP_INSTANCES_OF_ONE(Lanes)
POMP_INSTANCES_OF_TWO(double, double)
POMP_INSTANCES_OF_TWO(Lanes, double)
POMP_INSTANCES_OF_TWO(Lanes, Lanes)

}  // namespace pomp::detail::inline POMP_ABI

#undef POMP_INSTANCE
#undef POMP_INSTANCES_OF_ONE
#undef POMP_INSTANCES_OF_TWO
