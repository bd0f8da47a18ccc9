#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string>
#include <support/catch.hpp>
#include <thread>
#include <vector>

#include "faulty.hpp"
#include "helpers.hpp"

using namespace faulty;

namespace {

using Default = pomp::Euler<Flows>;
using Linear = pomp::Euler<Flows, pomp::Binomial>;
using Normal = pomp::Euler<Flows, pomp::EulerMaruyama>;
using Exact = pomp::Gillespie<Flows>;
using Skeleton = pomp::Ode<Flows>;

const Params healthy{.share = 0, .count = 10, .factor = 0.5, .square = 1, .rho = 1};
const pomp::SimulateOptions many{.nsim = 3000, .seed = 3, .threads = 2};

template <class Process = Default>
pomp::Pomp<Model<Process>> model(double dt = 1) {
  return {pomp::time_grid(1, 20), {.t0 = 0, .dt = dt}};
}

/// Parameters under which the first 70 replicates are sound, and the column of the first that is not.
struct Unlucky {
  Unlucky() {
    const Eigen::VectorXd luck = model().simulate(healthy, many)["luck"].row(0);
    params.share = luck.head(70).minCoeff();
    while (column < luck.size() && luck[column] >= params.share) ++column;
    REQUIRE(column < luck.size());
  }

  Params with(double Params::*member, double value) const {
    Params changed = params;
    changed.*member = value;
    return changed;
  }

  std::string replicate() const { return "in replicate " + std::to_string(column + 1) + ";"; }

  Params params = healthy;
  Eigen::Index column = 0;
};

/// The message of a two-thread run, which one thread must give too.
template <class Process>
std::string fault_of(const auto& params, double dt = 1) {
  const auto on = [&](int threads) {
    return message_of<pomp::RunError>(
        [&] { model<Process>(dt).simulate(params, {.nsim = many.nsim, .seed = many.seed, .threads = threads}); });
  };
  std::string text = on(2);
  CHECK(text == on(1));
  return text;
}

const Misstated::Params sound{.mistake = 0, .size = 1, .rate = {1, 0}, .chance = 1, .angle = 1};

std::string refusal_of(const auto& params, const pomp::SimulateOptions& options = {.nsim = 100, .threads = 2}) {
  return message_of<pomp::InputError>(
      [&] { pomp::Pomp<Misstated>(pomp::time_grid(1, 1000), {.t0 = 0}).simulate(params, options); });
}

std::string refusal_after(void (*change)(Misstated::Params&)) {
  Misstated::Params params = sound;
  change(params);
  return refusal_of(params);
}

}  // namespace

TEMPLATE_TEST_CASE("a bad rate or source names its flow and the first faulty replicate", "", Default, Linear, Normal,
                   Exact, Skeleton, pomp::Plain<Default>) {
  const Unlucky unlucky;
  const auto check = [&](const Params& params, const std::string& cause) {
    CHECK_THAT(fault_of<TestType>(params),
               Contains("flow S -> I: ") && Contains(cause + " (at time ") && Contains(unlucky.replicate()));
  };
  check(unlucky.with(&Params::factor, -2), "the rate must be finite and >= 0, but is -2");
  check(unlucky.with(&Params::count, -20), "but is -20");
  Params params = unlucky.with(&Params::square, -1);
  check(params, "the rate must be finite and >= 0, but is NaN");
  params.factor = params.square = 1e300;
  check(params, "the rate must be finite and >= 0, but is inf");
}

TEST_CASE("a fault gives the time, state and parameters at which it arose") {
  const Unlucky unlucky;
  const auto sims = model().simulate(healthy, many);
  Eigen::Index k = 0;
  while (sims["I"](k, unlucky.column) < 3) ++k;
  const auto text = [&](const char* name) { return std::to_string(static_cast<int>(sims[name](k, unlucky.column))); };
  CHECK_THAT(fault_of<Default>(unlucky.with(&Params::factor, -2)),
             Contains("(at time " + std::to_string(k + 1) + " " + unlucky.replicate() + " state S = " + text("S") +
                      ", I = " + text("I") + ", H = 0, luck = 0.") &&
                 Contains("; parameters share = 0.") && Contains("count = 10, factor = -2, square = 1, rho = 1)"));
}

TEST_CASE("the lowest faulty replicate is named, though its neighbours fail sooner") {
  Params params = healthy;
  params.share = 1;
  params.factor = -2;
  for (std::int64_t first = 1; first <= 10; ++first) {
    const auto among = [&](std::int64_t nsim) {
      return message_of<pomp::RunError>(
          [&] { model(0.1).simulate(params, {.nsim = nsim, .seed = 3, .first = first, .threads = 2}); });
    };
    CHECK_THAT(among(100), Contains("in replicate " + std::to_string(first) + ";"));
    CHECK(among(100) == among(1));
  }
}

TEST_CASE("a fault among many parameter sets names the set and gives its own values") {
  const Unlucky unlucky;
  CHECK_THAT(fault_of<Default>(std::vector{healthy, unlucky.with(&Params::factor, -2), healthy}),
             Contains("in replicate " + std::to_string(unlucky.column + 1) + " of set 2;") && Contains("factor = -2"));
}

TEST_CASE("a fractional count is a fault only where individuals move") {
  const Unlucky unlucky;
  const Params params = unlucky.with(&Params::count, 10.5);
  for (const std::string& text : {fault_of<Default>(params), fault_of<Linear>(params), fault_of<Exact>(params)}) {
    CHECK_THAT(text, Contains("flow S -> I: ") && Contains("whole number") &&
                         Contains("but is 10.5 (at time 0 " + unlucky.replicate() + " state S = 10.5, I = 0"));
  }
  CHECK_THAT(fault_of<Default>(unlucky.with(&Params::count, 0x1p53 + 2)), Contains("whole number in [0, 2^53]"));
  CHECK_NOTHROW(model<Normal>().simulate(params, many));
  CHECK_NOTHROW(model<Skeleton>().simulate(params, many));
}

TEST_CASE("linear binomial increments refuse rate * dt > 1, and suggest a dt that does") {
  const Unlucky unlucky;
  const Params fast = unlucky.with(&Params::factor, 7);
  const std::string text = fault_of<Linear>(fast);
  REQUIRE_THAT(text, Contains("flow S -> I: rate * dt is 7") && Contains("dt <= ") && Contains(unlucky.replicate()));
  const double suggested = std::stod(text.substr(text.find("dt <= ") + 6));
  CHECK(suggested > 0.9 / 7);
  CHECK(suggested <= 1.0 / 7);
  CHECK_NOTHROW(model<Linear>(1.0 / 7).simulate(fast, many));
}

TEST_CASE("a fault in the measurement names the distribution and the replicate") {
  const Unlucky unlucky;
  CHECK_THAT(fault_of<Default>(unlucky.with(&Params::rho, -1)),
             Contains("poisson: the mean") && Contains(unlucky.replicate()));
}

TEST_CASE("a measurement never sees a negative tally") {
  const auto sims = model<Normal>().simulate(healthy, many);
  const auto negative = sims["H"].array() < 0;
  REQUIRE(negative.count() > 100);
  CHECK(negative.select(sims["cases"].array(), 0).maxCoeff() == 0);
}

TEMPLATE_TEST_CASE("padding lanes raise no fault", "", Default, Exact, pomp::Plain<Default>) {
  const Unlucky unlucky;
  const Params params = unlucky.with(&Params::factor, -2);
  // Each run ends just before the faulty replicate.
  for (std::int64_t nsim = 1; nsim <= 70; ++nsim) {
    CHECK_NOTHROW(model<TestType>().simulate(params, {.nsim = nsim, .seed = 3, .first = unlucky.column + 1 - nsim}));
  }
}

TEST_CASE("Gillespie stops at its limit of events between two observations") {
  // Ten events happen in all.
  const auto limited = [](std::int64_t max_events) {
    return pomp::Pomp<Model<Exact>>(pomp::time_grid(100, 100), {.t0 = 0, .max_events = max_events});
  };
  CHECK_NOTHROW(limited(10).simulate(healthy, many));
  CHECK_THROWS_WITH(limited(9).simulate(healthy, many),
                    Contains("limit of 9 events") && Contains("max_events") && Contains("in replicate 1;"));
  CHECK_THROWS_WITH(limited(0), Contains("max_events is 0"));
}

TEST_CASE("misstated flows and states that are not finite are explained") {
  const auto fault = [](double mistake, double angle) {
    Misstated::Params params = sound;
    params.mistake = mistake;
    params.angle = angle;
    return message_of<pomp::RunError>(
        [&] { pomp::Pomp<Misstated>(pomp::time_grid(9, 9), {.t0 = 0}).simulate(params); });
  };
  CHECK_THAT(fault(1, 1), Contains("the exits of A are stated twice"));
  CHECK_THAT(fault(2, 1), Contains("must be states"));
  CHECK_THAT(fault(3, 1), Contains("blows up"));
  CHECK_THAT(fault(0, 0), Contains("after rinit, A must be set and finite, but is inf"));
}

TEST_CASE("a parameter that is unset or out of range is refused by name") {
  CHECK(refusal_of(sound) == "nothing was thrown");
  CHECK(refusal_of(Misstated::Params{.mistake = 0}) == "parameter size is not set (NaN); it must be finite and > 0");
  CHECK_THAT(refusal_of(Misstated::Params{.mistake = 0, .size = 1}), Contains("parameter rate_1 is not set"));
  CHECK_THAT(refusal_after([](auto& p) { (p = {.mistake = 0, .size = 1}).rate[0] = 1; }),
             Contains("parameter rate_2 is not set"));
  CHECK(refusal_after([](auto& p) { p.mistake = std::numeric_limits<double>::infinity(); }) ==
        "parameter mistake is inf, but must be finite");
  CHECK(refusal_after([](auto& p) { p.size = 0; }) == "parameter size is 0, but must be finite and > 0");
  CHECK(refusal_after([](auto& p) { p.rate[1] = -1; }) == "parameter rate_2 is -1, but must be finite and >= 0");
  CHECK(refusal_after([](auto& p) { p.chance = 1.5; }) == "parameter chance is 1.5, but must be in [0, 1]");
  CHECK(refusal_after([](auto& p) { p.angle = -4; }) == "parameter angle is -4, but must be in [-3, 3]");
  CHECK_THAT(refusal_of(std::vector{sound, Misstated::Params{}}), Contains("parameter mistake of set 2 is not set"));
}

TEST_CASE("a run past a limit is refused, with what to do instead") {
  CHECK_THAT(refusal_of(sound, {.nsim = 0}), Contains("nsim is 0"));
  CHECK_THAT(refusal_of(sound, {.nsim = 1'000'000'000'000}), Contains("nsim is 1000000000000") && Contains("fewer"));
  CHECK_THAT(refusal_of(std::vector(4, sound), {.nsim = std::int64_t{1} << 62U}), Contains("over the limit"));
  CHECK_THAT(refusal_of(sound, {.nsim = 4'000'000'000}), Contains("storing the results") && Contains("summarize()"));
  CHECK_THAT(refusal_of(sound, {.first = 0}), Contains("first replicate is 0"));
  CHECK_THAT(refusal_of(sound, {.threads = -1}), Contains("threads is -1"));
  CHECK_THAT(refusal_of(std::vector<Misstated::Params>()), Contains("no parameter sets"));
}

TEST_CASE("progress rises on the caller's thread, and what it throws stops the run") {
  std::vector<double> fractions;
  pomp::SimulateOptions options = many;
  options.progress = [&, caller = std::this_thread::get_id()](double fraction) {
    if (std::this_thread::get_id() != caller) throw std::logic_error("another thread");
    fractions.push_back(fraction);
  };
  model().simulate(healthy, options);
  CHECK(std::is_sorted(fractions.begin(), fractions.end()));

  options.threads = 1;
  model().simulate(healthy, options);
  CHECK(fractions.back() == 1);
  options.progress = [](double /*fraction*/) { throw std::logic_error("stop"); };
  CHECK_THROWS_WITH(model().simulate(healthy, options), "stop");
}

TEST_CASE("a bad argument of a draw says how to guard it") {
  CHECK_THAT(fault_of<Default>(Unlucky().with(&Params::rho, -1)), Contains("pomp::where(v > 0, v, 1)"));
  CHECK_THAT(fault_of<Default>(Unlucky().with(&Params::factor, -2)), !Contains("pomp::where"));
}
