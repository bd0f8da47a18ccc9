// Binomial and Poisson draws must be the exact quantiles of their uniforms, whichever method gives
// them.
#include <boost/math/special_functions/erf.hpp>
#include <numbers>
#include <pomp/random/binomial.hpp>
#include <pomp/random/poisson.hpp>

#include "oracle.hpp"

using namespace random_test;
namespace detail = pomp::detail;

namespace {

// Rows are {u, n, p}, as in Count, with p <= 1/2.
Count law_of(const Row& row) { return {row[1], row[2]}; }

const Function poisson = [](const auto& a) { return detail::poisson_quantile(a[0], a[2]); };
const Function binomial = [](const auto& a) { return detail::binomial_quantile(a[0], a[1], a[2], a[3]); };
const Function of_hazard = [](const auto& a) { return detail::binomial_quantile_of_hazard(a[0], a[1], a[2]); };

/// How far u lies outside (CDF(k - 1), CDF(k)], in units of what rounding can explain. `p_error` is the relative
/// error with which the entry point is told p.
Exact miss(const Row& row, double k, double p_error) {
  const double u = row[0];
  const Count law = law_of(row);
  if (!(k >= 0 && k <= law.n && k == std::floor(k) && std::abs(k - law.mean()) < 20 * (1 + law.sd()))) return inf;
  const bool upper = u > 0.5;
  const double tail = std::min(u, 1 - u);
  const Exact outside = upper ? std::max(law.tail(k, true) - tail, tail - law.tail(k - 1, true))
                              : std::max(tail - law.tail(k), law.tail(k - 1) - tail);
  // A sum from 0 rounds relative to u. Elsewhere the nearer tail is summed, over some multiple of sd terms.
  const bool from_zero = law.mean() <= detail::searchable_depth && u < detail::searchable_uniform;
  const double z = std::sqrt(-2 * std::log(tail));
  const double relative = 5e-14 + z * (2e-16 * std::min(law.sd(), detail::exact_sd) + p_error * (z + law.sd()));
  return std::max(outside, 0.0L) / (relative * (from_zero ? u : tail));
}

/// Draws each row through every entry point that can express it. Where p > 1/2 the failures are counted, at 1 - u.
void check_draws(const Rows& rows) {
  Rows poissons;
  Rows binomials;
  for (const Row& row : rows) (law_of(row).poisson() ? poissons : binomials).push_back(row);
  Worst worst;
  const auto counts = poisson(poissons);
  for (std::size_t i = 0; i < poissons.size(); ++i) worst.add(miss(poissons[i], counts[i], 0), poissons[i]);

  Rows chances;
  Rows hazards;
  for (const auto& [u, n, p, unused, unused_too] : binomials) {
    chances.push_back({u, n, p, 1 - p});
    chances.push_back({1 - u, n, 1 - p, p});
    hazards.push_back({u, n, static_cast<double>(-std::log1p(Exact{-p}))});
    hazards.push_back({1 - u, n, static_cast<double>(-std::log(Exact{p}))});
  }
  const auto by_chance = binomial(chances);
  const auto by_hazard = of_hazard(hazards);
  for (std::size_t i = 0; i < binomials.size(); ++i) {
    const Row& row = binomials[i];
    const double k = by_chance[2 * i];
    worst.add(miss(row, k, 0), row);
    const auto also = [&](double count, double p_error) {
      if (count != k) worst.add(miss(row, count, p_error), row);
    };
    also(by_hazard[2 * i], 5e-16);
    if (row[2] == 0.5) continue;
    also(row[1] - by_chance[2 * i + 1], 0);
    also(row[1] - by_hazard[2 * i + 1], 5e-16 + 1.2e-16 * std::min(hazards[2 * i + 1][2], 50.0));
  }
  worst.check_below(1);
}

void add(Rows& rows, const Count& law, Exact u) { rows.push_back({as_uniform(u), law.n, law.p}); }

/// Uniforms on the step of the CDF next above u, and either side of it at distances down to rounding.
void add_step(Rows& rows, const Count& law, double u, Inputs& inputs) {
  const Row row{as_uniform(u), law.n, law.p, 1 - law.p};
  const Exact step = law.tail((law.poisson() ? poisson : binomial).on_double(row));
  add(rows, law, step);
  for (const double gap : {inputs.log_between(1e-13, 1e-9), inputs.log_between(1e-9, 1e-2) / (1 + law.sd())}) {
    const Exact distance = std::max(gap * std::min(step, 1 - step), 0x1p-52L);
    add(rows, law, step - distance);
    add(rows, law, step + distance);
  }
}

/// A Poisson law, or a binomial with p common or rare, of about this mean.
Count law_with_mean(double mean, Inputs& inputs) {
  const double kind = inputs.between(0, 3);
  if (kind < 1) return poisson_count(mean);
  const double p = kind < 2 ? inputs.between(0.01, 0.5) : inputs.log_between(1e-15, 0.01);
  const double n = std::min(std::ceil(mean / p), 0x1p53);
  return binomial_count(n, mean / n);
}

double in_a_tail(Inputs& inputs) {
  const double tail = inputs.log_between(smallest_uniform, 1e-2);
  return inputs.sign() < 0 ? tail : 1 - tail;
}

/// Laws where -log P(0) is this depth, to within rounding and to either side.
std::vector<Count> laws_at_depth(double depth) {
  std::vector<Count> laws;
  for (const double factor : {1 - 1e-3, 1 - 1e-15, 1.0, 1 + 1e-15, 1 + 1e-3}) {
    laws.push_back(poisson_count(depth * factor));
    for (const double n : {std::ceil(1.002 * depth / std::numbers::ln2), 3 * depth, 1e3 * depth}) {
      laws.push_back(binomial_count(n, -std::expm1(-depth * factor / n)));
    }
  }
  return laws;
}

/// The largest error of the expansion over the steps of the CDF with |w| < reach, as a share of its bound.
void add_expansion_error(Worst& worst, const Count& law, double reach) {
  const double sd = law.sd();
  const double stride = std::ceil(sd / 4);
  const double last = std::min(law.n - 1, law.mean() + reach * (sd + 2));
  for (double k = std::max(0.0, std::floor(law.mean() - reach * (sd + 2))); k <= last; k += stride) {
    const bool upper = k > law.mean();
    const Exact size = std::numbers::sqrt2_v<Exact> * boost::math::erfc_inv(2 * law.tail(k, upper));
    const auto w = static_cast<double>(upper ? size : -size);
    if (std::abs(w) > reach) continue;
    const detail::Expansion<double> expansion(w, law.mean(), law.poisson() ? 0 : law.p);
    const Exact mean = law.poisson() ? law.p : Exact{law.n} * law.p;
    worst.add((mean + expansion.offset - (k + 1)) / expansion.error, {w, law.n, law.p});
  }
}

}  // namespace

TEST_CASE("Count draws are exact quantiles over a wide grid") {
  Inputs inputs;
  Rows rows;
  for (double mean = 1e-4; mean < 1e6; mean *= 1.001) {
    const Count law = law_with_mean(mean, inputs);
    for (int i = 0; i < (mean < 1e3 ? 3 : 1); ++i) add(rows, law, inputs.between(0, 1));
  }
  check_draws(rows);
}

TEST_CASE("Count draws are exact in the far tails") {
  Inputs inputs;
  Rows rows;
  for (double mean = 1e-17; mean < 1e7; mean *= mean < 1 ? 1.05 : 1.01) {
    const Count law = law_with_mean(mean, inputs);
    for (const double u : {smallest_uniform, largest_uniform, in_a_tail(inputs)}) add(rows, law, u);
    add_step(rows, law, in_a_tail(inputs), inputs);
  }
  check_draws(rows);
}

TEST_CASE("Count draws are exact either side of a step of the CDF") {
  Inputs inputs;
  Rows rows;
  for (double mean = 1e-3; mean < 1e7; mean *= mean < 1e3 ? 1.003 : 1.02) {
    add_step(rows, law_with_mean(mean, inputs), inputs.between(0, 1), inputs);
  }
  check_draws(rows);
}

TEST_CASE("Count draws are exact for means up to the largest") {
  Inputs inputs;
  Rows rows;
  for (double mean = 1e7; mean < 0x1p52; mean *= 1.2) {
    const Count law = law_with_mean(mean, inputs);
    for (int i = 0; i < 20; ++i) add(rows, law, inputs.between(0, 1));
    if (law.sd() > 1e5) add_step(rows, law, inputs.between(0, 1), inputs);
  }
  for (const Count& law : {poisson_count(1e15), poisson_count(0x1p52), binomial_count(0x1p53, 0.5),
                           binomial_count(0x1p53 - 1, 0.3), binomial_count(6e9, 0.5), binomial_count(0x1p30, 0.5)}) {
    for (const double u : {1e-5, 0.1, 0.8, 1 - 1e-5}) add(rows, law, u);
  }
  check_draws(rows);
}

TEST_CASE("Count draws are exact where the method changes") {
  std::vector<Count> laws;
  for (const double depth : {detail::expandable_depth, detail::quick_search_depth, detail::searchable_depth}) {
    for (const Count& law : laws_at_depth(depth)) laws.push_back(law);
  }
  for (const double factor : {1 - 1e-9, 1 + 1e-9}) {
    laws.push_back(poisson_count(detail::all_tails_variance * factor));
    laws.push_back(binomial_count(4 * detail::all_tails_variance / 0.75, 0.25 * factor));
    laws.push_back(poisson_count(detail::exact_sd * detail::exact_sd * factor));
  }
  for (const double n : {1, 2, 17, 18, 50, 93, 1000}) {
    for (const double hazard : {detail::reduced_hazard * (1 - 1e-15), detail::reduced_hazard * (1 + 1e-15)}) {
      laws.push_back(binomial_count(n, -std::expm1(-hazard)));
    }
    for (const double p : {0.5 - 1e-15, 0.5}) laws.push_back(binomial_count(n, p));
  }
  const double central_edge = (1 - std::sqrt(1 - std::exp(-detail::central_depth))) / 2;
  Inputs inputs;
  Rows rows;
  for (const Count& law : laws) {
    for (const double tail : {smallest_uniform, 1 - detail::searchable_uniform, central_edge, 0.5}) {
      for (const double u : {tail, 1 - tail}) {
        for (const double nudge : {-0x1p-52, 0.0, 0x1p-52}) add(rows, law, u + nudge);
        if (law.sd() < 1e3 || tail >= central_edge) add_step(rows, law, u, inputs);
      }
    }
  }
  // The binomial answers 0 at once where u + n p is below searchable_uniform.
  for (double mean = 1e-12; mean < 1; mean *= 3) {
    for (const double n : {1.0, 1e3}) {
      for (const double nudge : {-1e-15, 1e-15, 0x1p-26, 0x1p-25}) {
        add(rows, binomial_count(n, std::min(mean / n, 0.5)), detail::searchable_uniform - mean + nudge);
      }
    }
  }
  check_draws(rows);
}

TEST_CASE("Count draws are exact for degenerate laws among ordinary ones") {
  Rows rows;
  for (const double u : {smallest_uniform, 1e-9, 0.3, 0.9, 1 - 1e-9, largest_uniform}) {
    for (const Count& law : {binomial_count(0, 0.3), binomial_count(0, 0), binomial_count(9, 0), poisson_count(0),
                             binomial_count(0x1p53, 0), binomial_count(2e7, 4e-10), binomial_count(4e15, 3e-17),
                             binomial_count(1, 0.5), binomial_count(3, 0.2), binomial_count(900, 0.4),
                             poisson_count(1e-300), poisson_count(4), poisson_count(400)}) {
      add(rows, law, u);
    }
  }
  check_draws(rows);
}

TEST_CASE("A probability or hazard shared by all lanes gives the same draws") {
  Inputs inputs;
  for (int repeat = 0; repeat < 300; ++repeat) {
    const double hazard = inputs.log_between(1e-4, 20);
    const double p = -std::expm1(-hazard);
    const double largest = inputs.log_between(2, 1e6);
    Rows rows(lane_count);
    for (Row& row : rows) row = {as_uniform(inputs.between(0, 1)), std::floor(inputs.log_between(0.5, largest))};
    const auto a = pack(rows, 0);
    const Lanes by_chance = detail::binomial_quantile(a[0], a[1], p, 1 - p);
    const Lanes by_hazard = detail::binomial_quantile_of_hazard(a[0], a[1], hazard);
    for (std::size_t i = 0; i < lane_count; ++i) {
      REQUIRE(lane(by_chance, i) == binomial.on_double({rows[i][0], rows[i][1], p, 1 - p}));
      REQUIRE(lane(by_hazard, i) == of_hazard.on_double({rows[i][0], rows[i][1], hazard}));
    }
  }
}

TEST_CASE("The expansion errs by under half its bound") {
  Worst central;
  Worst all_tails;
  for (const double p : {0.0, 1e-4, 0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.48, 0.5}) {
    const auto law = [&](double mean) { return p == 0 ? poisson_count(mean) : binomial_count(std::ceil(mean / p), p); };
    const double least_mean = detail::expandable_depth * (p == 0 ? 1 : -p / std::log1p(-p));
    for (double mean = least_mean; mean < 1e5; mean *= mean < 40 ? 1.03 : 1.6) {
      add_expansion_error(central, law(mean), 3.8);
    }
    for (const double factor : {1, 3, 30}) {
      add_expansion_error(all_tails, law(factor * detail::all_tails_variance / (1 - p)), 8.3);
    }
  }
  central.check_below(0.5);
  all_tails.check_below(0.5);
}
