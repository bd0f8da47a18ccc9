// One set of flows under every method. As dt shrinks, the means of the stepped methods meet
// Gillespie's, and Euler's method meets the ODE. Writes methods.svg.
#include <string>
#include <vector>

#include <pomp/plot/plot.hpp>

#include "models/sir.hpp"

/// With a hundred cases at first, no outbreak dies by chance, and every mean nears the ODE.
struct Seeded {
  void operator()(auto& x, const auto& p) const {
    x.S = pomp::round(p.eta * p.N);
    x.I = 100;
  }
};

/// The SIR model of Consett, with that start and any method.
template <class Process>
struct Model : consett::Sir<Process> {
  using rinit = Seeded;
};

/// The columns of a long table: the mean number infected, by week, method and step.
struct Curves {
  /// Adds the rows of one method, at four lengths of step.
  template <class Process>
  void add(const std::string& name) {
    for (const int steps : {2, 4, 16, 64}) {
      const pomp::Pomp<Model<Process>> model(pomp::time_grid(1, 20), {.t0 = 0, .nstep = steps});
      const auto summary =
          model.summarize({.Beta = 25, .mu_IR = 0.5, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10},
                          {.nsim = 500, .seed = 1});
      const Eigen::MatrixXd means = summary.mean("I");
      week.insert(week.end(), model.times().begin(), model.times().end());
      infected.insert(infected.end(), means.data(), means.data() + means.size());
      method.resize(week.size(), name);
      dt.resize(week.size(), "dt = 1/" + std::to_string(steps) + " week");
    }
  }

  std::vector<double> week;
  std::vector<double> infected;
  std::vector<std::string> method;
  std::vector<std::string> dt;
};

int main() {
  using Flows = consett::SirFlows;
  Curves curves;
  curves.add<pomp::Euler<Flows, pomp::ExpBinomial>>("exp-binomial");
  curves.add<pomp::Euler<Flows, pomp::Binomial>>("binomial");
  curves.add<pomp::Euler<Flows, pomp::Poisson>>("poisson");
  curves.add<pomp::Euler<Flows, pomp::EulerMaruyama>>("euler-maruyama");
  curves.add<pomp::Euler<Flows, pomp::Gamma>>("gamma");
  curves.add<pomp::Euler<Flows, pomp::Deterministic>>("euler-ode");
  curves.add<pomp::Gillespie<Flows>>("gillespie");
  curves.add<pomp::Ode<Flows>>("ode");

  pomp::Table table{{"week", curves.week}, {"mean infected", curves.infected}};
  table.add_text("method", curves.method);
  table.add_text("dt", curves.dt);
  pomp::plot(table, {.x = "week", .y = "mean infected", .line = "method", .panel = "dt"},
             {.title = "The methods meet as dt shrinks"})
      .save("methods.svg");
}
