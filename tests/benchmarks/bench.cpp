// Usage: bench [WORKLOAD...] [--threads N] [--size N] [--towns FOLDER] [--town NAME] [--studies FOLDER] [--seed N]
// Prints `workload seconds check`. docs/performance.md describes the workloads.
#include <cstdint>
#include <cstdio>
#include <functional>
#include <map>
#include <models/sir.hpp>
#include <ostream>
#include <pomp/infer/infer.hpp>
#include <streambuf>
#include <string>
#include <support/gompertz.hpp>
#include <support/towns.hpp>
#include <vector>

#include "fits.hpp"
#include "guided.hpp"
#include "harness.hpp"

namespace {

struct Settings {
  std::int64_t size_or(std::int64_t usual) const { return size > 0 ? size : usual; }

  int threads = 1;
  std::int64_t size = 0;
  std::string towns = POMP_TOWNS_DIR;
  std::string town = "Birmingham";
  std::string studies = POMP_STUDIES_DIR;
  std::uint64_t seed = 1;
};

using Work = std::function<double()>;
using Sir = consett::Sir<>;

template <class Model = Sir>
typename Model::Params outbreak(double population = 38000) {
  return {.Beta = 15, .mu_IR = 0.5, .N = population, .eta = 0.06, .rho = 0.5, .k = 10};
}

template <class Model = Sir>
pomp::Pomp<Model> consett_model() {
  pomp::PompOptions options = consett::daily_steps();
  options.warn = {};  // the likelihood at `outbreak` is noisy
  return {consett::data(), options};
}

/// The check is the mean number of reports in week 15.
template <class Model = Sir>
Work simulation(const Settings& settings, const typename Model::Params& params) {
  return [=, model = consett_model<Model>()] {
    return model.simulate(params, {.nsim = settings.size_or(20000), .seed = 1, .threads = settings.threads})["reports"]
        .row(14)
        .mean();
  };
}

template <class Model>
Work filter(const Settings& settings, const pomp::Pomp<Model>& model, const typename Model::Params& params,
            std::int64_t particles) {
  return [=] {
    return pomp::pfilter(model, params,
                         {.particles = settings.size_or(particles), .seed = 1, .threads = settings.threads})
        .loglik();
  };
}

/// A trajectory for each of many values of Beta. The check is the mean number infected in week 15.
template <class Solver>
Work trajectories(const Settings& settings) {
  using Model = consett::Sir<Solver>;
  std::vector sets(static_cast<std::size_t>(settings.size_or(2000)), outbreak<Model>());
  for (std::size_t i = 0; i < sets.size(); ++i)
    sets[i].Beta = 10 + 10 * static_cast<double>(i) / static_cast<double>(sets.size());
  return [=, model = pomp::Pomp<Model>(consett::data(), {.t0 = 0, .rtol = 1e-6, .atol = 1e-6})] {
    return model.simulate(sets, {.seed = 1, .threads = settings.threads})["I"].row(14).mean();
  };
}

const std::string& towns_folder(const Settings& settings) {
  if (settings.towns.empty()) throw pomp::InputError("this workload needs the twenty towns' data: give --towns FOLDER");
  return settings.towns;
}

const std::string& studies_folder(const Settings& settings) {
  if (settings.studies.empty()) throw pomp::InputError("this workload needs a study's data: give --studies FOLDER");
  return settings.studies;
}

Work coupled_towns(const Settings& settings) {
  const Towns towns(towns_folder(settings));
  return [=, blocks = pomp::Blocks(towns.coupled()), params = measles::Coupled<20>::params(towns.published(), 400)] {
    return pomp::pfilter(blocks, params, {.particles = settings.size_or(200), .seed = 1, .threads = settings.threads})
        .loglik();
  };
}

/// From starts far from the published values. The check is the mean shortfall from their log likelihoods.
Work small_towns(const Settings& settings) {
  const Towns towns(towns_folder(settings), {"Halesworth", "Lees", "Mold", "Dalton.in.Furness"});
  const std::vector<std::string> estimated{"R0",      "sigma", "gamma",  "iota",     "rho",
                                           "sigmaSE", "psi",   "cohort", "amplitude"};
  pomp::RandomWalk walk{.cooling_fraction = 0.3};
  for (const std::string& name : estimated) walk.sd[name] = 0.01;
  auto start = towns.published();
  for (auto& p : start) {
    p.R0 *= 0.6, p.sigma *= 1.5, p.gamma *= 0.6, p.iota *= 3, p.rho *= 0.6, p.sigmaSE *= 2, p.psi *= 2;
    p.cohort = 0.5, p.amplitude = 0.5;
  }
  return [=, panel = towns.panel(estimated)] {
    const double published = -318.6 - 548.1 - 296.5 - 726.1;
    const auto fits = pomp::search(
        panel, {start},
        {.particles = settings.size_or(2000), .iterations = 120, .walk = walk, .seed = 1, .threads = settings.threads});
    return (published - fits[0].loglik) / 4;
  };
}

/// Binds and searches a panel of `size` units with 50 observations each. The check is the log likelihood of one.
Work panel(const Settings& settings) {
  const Gompertz::Params params{.r = 0.3, .sigma = 0.2, .K = 1, .tau = 0.1};
  const auto sims = pomp::Pomp<Gompertz>(pomp::time_grid(1, 50), {.t0 = 0, .dt = 1})
                        .simulate(params, {.nsim = settings.size_or(20), .seed = 1});
  std::vector<pomp::Column> columns{{"unit", {}}, {"time", {}}, {"Y", {}}};
  for (Eigen::Index unit = 0; unit < sims.size(); ++unit) {
    for (Eigen::Index k = 0; k < 50; ++k)
      columns[0].values.push_back(static_cast<double>(unit)), columns[1].values.push_back(static_cast<double>(k + 1)),
          columns[2].values.push_back(sims["Y"](k, unit));
  }
  return [=, table = pomp::Table(columns)] {
    const pomp::PanelPomp<Gompertz> units(table, {.by = "unit", .specific = {"K"}}, {.t0 = 0, .dt = 1});
    const auto fits = pomp::search(units, {{params}},
                                   {.particles = 500,
                                    .iterations = 5,
                                    .walk = {.sd = {{"r", 0.02}, {"K", 0.02}}},
                                    .reps = 2,
                                    .seed = 1,
                                    .threads = settings.threads});
    return fits[0].loglik / static_cast<double>(fits.table().rows());
  };
}

Work london(const Settings& settings) {
  const Town town(towns_folder(settings), "London");
  return filter(settings, town.model, town.params, 2000);
}

/// The check is the fitted Beta.
Work iterated_filtering(const Settings& settings) {
  const pomp::RandomWalk walk{.sd = {{"Beta", 0.02}, {"rho", 0.02}, {"eta", 0.02}}, .ivp = {"eta"}};
  return [=, model = consett_model()] {
    return pomp::mif2(model, outbreak(),
                      {.particles = settings.size_or(2000),
                       .iterations = 50,
                       .walk = walk,
                       .seed = 1,
                       .threads = settings.threads})
        .params()
        .Beta;
  };
}

Work fifty_filters(const Settings& settings) {
  return [=, model = consett_model()] {
    return pomp::likelihood(model, outbreak(),
                            {.particles = settings.size_or(2000), .reps = 50, .seed = 1, .threads = settings.threads})
        .loglik;
  };
}

/// The check is the least effective sample size in the bulk.
Work posterior(const Settings& settings) {
  const pomp::Priors priors{{"Beta", pomp::uniform(0, 50)}, {"rho", pomp::uniform(0, 1)}, {"eta", pomp::uniform(0, 1)}};
  return [=, model = consett_model()] {
    const Sir::Params start{.Beta = 4, .mu_IR = 2, .N = 38000, .eta = 0.6, .rho = 0.06, .k = 10};
    const auto sizes =
        pomp::pmcmc(model, start,
                    {.priors = priors, .iterations = settings.size_or(5000), .seed = 1, .threads = settings.threads})
            .summary()
            .column("ess_bulk");
    return *std::min_element(sizes.begin(), sizes.end());
  };
}

/// The same for the plague in Eyam, which is observed exactly. The bootstrap filter needs its particles given.
template <bool Chooses>
Work posterior_of_plague(const Settings& settings) {
  pomp::PmcmcOptions options{.priors = {{"Beta", pomp::log_normal(-4, 1)}, {"gamma", pomp::log_normal(1, 1)}},
                             .iterations = settings.size_or(5000),
                             .seed = 1,
                             .threads = settings.threads};
  if (!Chooses) {
    options.particles = 4000;
    options.filter = pomp::FilterKind::bootstrap;
  }
  return [=, model = pomp::Pomp<Eyam>(Eyam::data(), {.t0 = 0})] {
    const auto sizes = pomp::pmcmc(model, eyam_params, options).summary().column("ess_bulk");
    return *std::min_element(sizes.begin(), sizes.end());
  };
}

/// The check is the megabytes written.
Work csv(const Settings& settings) {
  struct Counter : std::streambuf {
    std::streamsize xsputn(const char* /*text*/, std::streamsize count) override {
      bytes += static_cast<double>(count);
      return count;
    }
    double bytes = 0;
  };
  return [sims = consett_model().simulate(outbreak(), {.nsim = settings.size_or(20000), .seed = 1})] {
    Counter counter;
    std::ostream out(&counter);
    sims.write_csv(out);
    return counter.bytes / 1e6;
  };
}

// What any exact method must do for SIR: take a uniform for each draw, and store the results.
struct UniformsOnly {
  void operator()(auto& x, const auto& /*p*/, auto& now) const {
    x.H += now.draw(pomp::uniform(0, 1));
    x.H += now.draw(pomp::uniform(0, 1));
  }
};
struct UniformReport {
  void operator()(auto& observe, auto& y, const auto& /*x*/, const auto& /*p*/) const {
    observe(y.reports, pomp::uniform(0, 1));
  }
};
using Floor = consett::Sir<pomp::Step<UniformsOnly>, UniformReport>;

template <std::size_t N>
struct Groups {
  POMP_STATES(S[N], I[N], R[N]);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const {
      for (std::size_t i = 0; i < N; ++i) x.S[i] = 2000, x.I[i] = 10;
    }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      for (std::size_t i = 0; i < N; ++i) {
        flow.from(x.S[i], pomp::to(x.I[i], x.I[i] / 2500));
        flow.from(x.I[i], pomp::to(x.R[i], 0.5));
      }
    }
  };
  using rprocess = pomp::Euler<Flows>;
};

/// A year of daily steps. The check is the first group's mean final size.
template <std::size_t N>
Work age_groups(const Settings& settings) {
  return [=, model = pomp::Pomp<Groups<N>>(pomp::time_grid(53, 53), consett::daily_steps())] {
    return model.simulate({}, {.nsim = settings.size_or(2000), .seed = 1, .threads = settings.threads})["R_1"].mean();
  };
}

const std::map<std::string, Work (*)(const Settings&)> workloads{
    {"lesson",
     [](const Settings& s) {
       return simulation(s, {.Beta = 7.5, .mu_IR = 0.5, .N = 38000, .eta = 0.03, .rho = 0.5, .k = 10});
     }},
    {"outbreak", [](const Settings& s) { return simulation(s, outbreak()); }},
    {"city", [](const Settings& s) { return simulation(s, outbreak(3.8e6)); }},
    {"gillespie",
     [](const Settings& s) {
       using Model = consett::Sir<pomp::Gillespie<consett::SirFlows>>;
       return simulation<Model>(s, outbreak<Model>());
     }},
    {"pfilter", [](const Settings& s) { return filter(s, consett_model(), outbreak(), 20000); }},
    {"pfilter-gillespie",
     [](const Settings& s) {
       using Model = consett::Sir<pomp::Gillespie<consett::SirFlows>>;
       return filter(s, consett_model<Model>(), outbreak<Model>(), 20000);
     }},
    {"london", london},
    {"ode", trajectories<pomp::LaneOde<consett::SirFlows>>},
    {"ode-scalar", trajectories<pomp::Ode<consett::SirFlows>>},
    {"towns", coupled_towns},
    {"panel", panel},
    {"small-towns", small_towns},
    {"mif2", iterated_filtering},
    {"pmcmc", posterior},
    {"filters", fifty_filters},
    {"csv", csv},
    {"floor", [](const Settings& s) { return simulation<Floor>(s, outbreak<Floor>()); }},
    {"groups4", age_groups<4>},
    {"groups40", age_groups<40>}};

/// These run once, and print for themselves. For those of filters, `--size` is the number of each kind.
const std::map<std::string, void (*)(const Settings&)> comparisons{
    {"guided",
     [](const Settings& s) {
       const Town town(towns_folder(s), s.town);
       compare_filters(s.town, town.model, town.params, {.bootstrap = 5000, .guided = 1000, .filters = s.size_or(20)});
     }},
    {"pmcmc-eyam", [](const Settings& s) { time_workload("pmcmc-eyam", posterior_of_plague<true>(s), 1); }},
    {"pmcmc-eyam-blind",
     [](const Settings& s) { time_workload("pmcmc-eyam-blind", posterior_of_plague<false>(s), 1); }},
    {"guided-alone",
     [](const Settings& s) {
       const Town town(towns_folder(s), s.town);
       measure_filter(s.town, town.model, town.params, pomp::FilterKind::guided, 1000, s.size_or(30));
     }},
    {"fit-town", [](const Settings& s) { fit_town(towns_folder(s), s.town, s.seed, s.threads); }},
    {"fit-polio", [](const Settings& s) { fit_polio(studies_folder(s), s.seed, s.threads); }},
    {"fit-coverage", [](const Settings& s) { count_coverage(s.size_or(300), s.threads); }},
    {"guided-small", [](const Settings& s) { compare_on_small_data(s.size_or(200)); }},
    {"guided-length", [](const Settings& s) { compare_by_length(s.size_or(10)); }},
    {"guided-ages", [](const Settings& s) { compare_by_age_groups(s.size_or(10)); }}};

}  // namespace

int main(int argc, char** argv) try {
  Settings settings;
  std::vector<std::string> chosen;
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i];
    if (workloads.contains(word) || comparisons.contains(word)) {
      chosen.push_back(word);
    } else if (word == "--threads" && i + 1 < argc) {
      settings.threads = std::stoi(argv[++i]);
    } else if (word == "--size" && i + 1 < argc) {
      settings.size = std::stoll(argv[++i]);
    } else if (word == "--towns" && i + 1 < argc) {
      settings.towns = argv[++i];
    } else if (word == "--town" && i + 1 < argc) {
      settings.town = argv[++i];
    } else if (word == "--studies" && i + 1 < argc) {
      settings.studies = argv[++i];
    } else if (word == "--seed" && i + 1 < argc) {
      settings.seed = std::stoull(argv[++i]);
    } else {
      std::string known;
      for (const auto& workload : workloads) known += ' ' + workload.first;
      for (const auto& comparison : comparisons) known += ' ' + comparison.first;
      throw pomp::InputError(
          "usage: bench [WORKLOAD...] [--threads N] [--size N] [--towns FOLDER] [--town NAME] [--studies FOLDER] "
          "[--seed N]\nworkloads:" +
          known);
    }
  }
  if (chosen.empty()) chosen = main_workloads(settings.towns);
  for (const std::string& name : chosen) {
    if (comparisons.contains(name)) {
      comparisons.at(name)(settings);
    } else {
      time_workload(name, workloads.at(name)(settings));
    }
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
