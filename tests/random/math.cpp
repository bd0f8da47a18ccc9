// The generator, the elementary functions and the normal quantile, against reference outputs and
// the C library.
#include <numbers>
#include <pomp/random/standard_normal.hpp>
#include <pomp/simd/math.hpp>
#include <set>

#include "helpers.hpp"

using namespace random_test;
namespace detail = pomp::detail;

namespace {

constexpr double tiniest = 0x1p-1074;
constexpr double hugest = 0x1.fffffffffffffp1023;
constexpr std::array specials{0.0, -0.0, 1.0,    -1.0,    2.0,     -2.0,     3.0,       -3.0, 0.5,  -0.5,
                              2.5, 1e5,  hugest, -hugest, tiniest, -tiniest, 0x1p-1022, inf,  -inf, no_number};

/// Special values, the doubles around each edge, and seeded points of every magnitude and in (-span, span).
Rows arguments(double span, std::initializer_list<double> edges) {
  Rows rows;
  for (const double x : specials) rows.push_back({x});
  Inputs inputs;
  for (const double edge : edges) {
    for (const double x : {std::nextafter(edge, -inf), edge, std::nextafter(edge, inf)}) rows.push_back({x});
    for (int i = 0; i < 5000; ++i) rows.push_back({edge * inputs.between(0.98, 1.02)});
  }
  for (int i = 0; i < 30000; ++i) rows.push_back({inputs.between(-span, span)});
  for (int i = 0; i < 30000; ++i) rows.push_back({inputs.between(-2, 2)});
  for (int i = 0; i < 30000; ++i) rows.push_back({inputs.sign() * inputs.log_between(tiniest, 1e308)});
  return rows;
}

/// In units in the last place. Infinities and NaN must match outright.
Exact ulps(double value, Exact exact) {
  const auto rounded = static_cast<double>(exact);
  if (!std::isfinite(rounded) || exact == 0) return value == rounded || same_bits(value, rounded) ? 0 : inf;
  return (value - exact) / std::ldexp(1.0L, std::max(std::ilogb(exact), -1022) - 52);
}

void check_ulps(const Function& function, Exact (*exact)(Exact), const Rows& rows, double bound) {
  const auto values = function(rows);
  Worst worst;
  for (std::size_t i = 0; i < rows.size(); ++i) worst.add(ulps(values[i], exact(rows[i][0])), rows[i]);
  worst.check_below(bound);
}

Rows special_pairs() {
  Rows rows;
  for (const double x : specials) {
    for (const double y : specials) rows.push_back({x, y});
  }
  return rows;
}

void check_exact(const Function& function, double (*exact)(const Row&), const Rows& rows) {
  const auto values = function(rows);
  Worst worst;
  for (std::size_t i = 0; i < rows.size(); ++i) worst.add(same_bits(values[i], exact(rows[i])) ? 0 : 1, rows[i]);
  worst.check_below(0);
}

/// How far z is from the normal quantile of u, by one Newton step on the C library's error function.
Exact quantile_error(double z, double u) {
  const Exact scaled = std::abs(z) / std::numbers::sqrt2_v<Exact>;
  const Exact tail = std::min<Exact>(u, 1.0L - u);
  const Exact gap = tail < 0.25L ? tail - std::erfc(scaled) / 2 : std::erf(scaled) / 2 - (0.5L - tail);
  return (z < 0) == (u < 0.5) ? gap * std::exp(scaled * scaled) * std::sqrt(2 * std::numbers::pi_v<Exact>) : inf;
}

}  // namespace

TEST_CASE("xoshiro256++ and SplitMix64 give their reference outputs") {
  detail::Stream<double> one{{1, 2, 3, 4}};
  detail::Stream<Lanes> many{{1, 2, 3, 4}};
  constexpr std::array<std::uint64_t, 10> reference{41943041U,
                                                    58720359U,
                                                    3588806011781223U,
                                                    3591011842654386U,
                                                    9228616714210784205U,
                                                    9973669472204895162U,
                                                    14011001112246962877U,
                                                    12406186145184390807U,
                                                    15849039046786891736U,
                                                    10450023813501588000U};
  for (const std::uint64_t expected : reference) {
    CHECK(one.next() == expected);
    const auto words = many.next();
    for (std::size_t i = 0; i < lane_count; ++i) CHECK(lane(words, i) == expected);
  }
  CHECK(detail::splitmix64(0, 1) == 0xe220a8397b1dcdaf);
  CHECK(detail::splitmix64(0, 2) == 0x6e789e6aa1b965f4);
}

TEST_CASE("Each lane is the stream of its replicate") {
  auto many = streams(7, 0);
  std::vector<pomp::Rng> ones;
  for (std::size_t i = 0; i < lane_count; ++i) ones.emplace_back(7, i + 1);
  for (int step = 0; step < 50; ++step) {
    const Lanes u = many.uniform();
    for (std::size_t i = 0; i < lane_count; ++i) REQUIRE(lane(u, i) == ones[i].uniform());
  }
  for (std::size_t i = 0; i < lane_count; ++i) CHECK(detail::lane_stream(many, i).uniform() == ones[i].uniform());
}

TEST_CASE("Uniforms stop short of 0 and 1") {
  // With a first word of 0, the output is the last word rotated.
  CHECK(detail::Stream<double>{{0, 1, 1, 0}}.uniform() == 0x1p-53);
  CHECK(detail::Stream<double>{{0, 1, 1, ~std::uint64_t{0}}}.uniform() == 1 - 0x1p-53);
}

TEST_CASE("Nearby seeds, purposes and replicates share no stream") {
  std::set<double> firsts;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    for (const auto purpose : {detail::Purpose::state, detail::Purpose::measurement, detail::Purpose::filter}) {
      const detail::StreamFamily family(seed, purpose);
      for (std::uint64_t id = 0; id < 40; ++id) firsts.insert(detail::Stream<double>{family.member(id)}.uniform());
    }
  }
  CHECK(firsts.size() == 40 * 3 * 40);
}

TEST_CASE("Rounding and comparison follow the C library") {
  Rows rows = arguments(10, {1.5, 0x1p51, 0x1p52, -0x1p52, 0x1p53});
  check_exact([](const auto& a) { return pomp::round(a[0]); }, [](const Row& a) { return std::rint(a[0]); }, rows);
  check_exact([](const auto& a) { return pomp::floor(a[0]); }, [](const Row& a) { return std::floor(a[0]); }, rows);
  check_exact([](const auto& a) { return pomp::ceil(a[0]); }, [](const Row& a) { return std::ceil(a[0]); }, rows);
  check_exact([](const auto& a) { return pomp::abs(a[0]); }, [](const Row& a) { return std::abs(a[0]); }, rows);
  check_exact([](const auto& a) { return pomp::sqrt(a[0]); }, [](const Row& a) { return std::sqrt(a[0]); }, rows);
  rows = special_pairs();
  check_exact([](const auto& a) { return pomp::min(a[0], a[1]); }, [](const Row& a) { return std::min(a[0], a[1]); },
              rows);
  check_exact([](const auto& a) { return pomp::max(a[0], a[1]); }, [](const Row& a) { return std::max(a[0], a[1]); },
              rows);
  const auto comparisons = [](const auto& a) {
    return pomp::where(a[0] < a[1], 1, 0) + pomp::where(a[0] <= a[1], 2, 0) + pomp::where(a[0] > a[1], 4, 0) +
           pomp::where(a[0] >= a[1], 8, 0) + pomp::where(a[0] == a[1], 16, 0) + pomp::where(a[0] != a[1], 32, 0);
  };
  const auto ordering = [](const Row& a) {
    if (a[0] < a[1]) return 35.0;
    if (a[0] > a[1]) return 44.0;
    return a[0] == a[1] ? 26.0 : 32.0;
  };
  check_exact(comparisons, ordering, rows);
}

TEST_CASE("exp, expm1, log and log1p stay within 3 units in the last place") {
  constexpr double half_ln2 = std::numbers::ln2 / 2;
  constexpr double root2 = std::numbers::sqrt2;
  const Rows powers = arguments(760, {half_ln2, -half_ln2, 600, -600, 700, -50, 709.782712893384, -708.4, -745.13});
  check_ulps([](const auto& a) { return pomp::exp(a[0]); }, [](Exact x) { return std::exp(x); }, powers, 3);
  check_ulps([](const auto& a) { return pomp::expm1(a[0]); }, [](Exact x) { return std::expm1(x); }, powers, 3);
  const Rows sizes = arguments(100, {1, -1, root2, root2 / 2, root2 - 1, root2 / 2 - 1, 0x1p-1022, 0x1p53});
  check_ulps([](const auto& a) { return pomp::log(a[0]); }, [](Exact x) { return std::log(x); }, sizes, 3);
  check_ulps([](const auto& a) { return pomp::log1p(a[0]); }, [](Exact x) { return std::log1p(x); }, sizes, 3);
}

TEST_CASE("pow keeps its stated error and its special values") {
  const Function power = [](const auto& a) { return pomp::pow(a[0], a[1]); };
  Rows rows = special_pairs();
  // C takes a fractional power of minus infinity; here a negative base needs a whole power.
  std::erase_if(rows, [](const Row& a) { return a[0] == -inf && a[1] != std::rint(a[1]); });
  Inputs inputs;
  for (int i = 0; i < 10000; ++i) {
    rows.push_back({inputs.log_between(1e-20, 1e20), inputs.between(-12, 12)});
    rows.push_back({inputs.between(0, 2), inputs.between(-2, 2)});
    rows.push_back({inputs.between(-10, 10), std::rint(inputs.between(-5, 5))});
  }
  const auto values = power(rows);
  Worst worst;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double x = rows[i][0];
    const double y = rows[i][1];
    const Exact exact = std::pow(Exact{x}, Exact{y});
    const auto rounded = static_cast<double>(exact);
    if (y == 2) {
      worst.add(same_bits(values[i], x * x) ? 0 : inf, rows[i]);
    } else if (y == 0 || y == 1 || std::abs(x) == 1 || rounded == 0 || !std::isfinite(rounded)) {
      worst.add(values[i] == rounded || same_bits(values[i], rounded) ? 0 : inf, rows[i]);
    } else {
      const Exact scale = std::max(std::abs(exact), 0x1p-1022L);
      worst.add((values[i] - exact) / scale / (1 + std::abs(y * std::log(std::abs(x)))), rows[i]);
    }
  }
  worst.check_below(3e-16);
}

TEST_CASE("The normal quantiles keep their stated errors") {
  const double edge = (1 - std::sqrt(1 - std::exp(-detail::central_depth))) / 2;
  Rows rows{{smallest_uniform}, {largest_uniform}};
  Inputs inputs;
  for (int i = 0; i < 10000; ++i) {
    for (const double u : {inputs.between(0, 0.5), inputs.log_between(1e-16, 0.5), edge * inputs.between(0.99, 1.01),
                           0.5 - inputs.log_between(1e-16, 0.1)}) {
      rows.push_back({as_uniform(u)});
      rows.push_back({1 - as_uniform(u)});
    }
  }
  const auto fine = Function([](const auto& a) { return detail::normal_quantile(a[0]); })(rows);
  const auto coarse =
      Function([](const auto& a) { return detail::coarse_normal_quantile(a[0], detail::tail_depth(a[0])); })(rows);
  Worst relative;
  Worst absolute;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double u = rows[i][0];
    relative.add(quantile_error(fine[i], u) / fine[i], rows[i]);
    if (std::min(u, 1 - u) >= edge) absolute.add(quantile_error(coarse[i], u), rows[i]);
  }
  relative.check_below(2e-15);
  absolute.check_below(detail::coarse_quantile_error);
}
