// What the author of a model says about it once, for the command line, R and Python alike.
#pragma once

#include <concepts>
#include <filesystem>
#include <span>
#include <string>
#include <utility>

#include <pomp/commands/program.hpp>
#include <pomp/plot/plot.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A model with its defaults and the methods that it is offered under, as every front takes it.
template <PompModel Model, class Self>
class Offering {
  static_assert(check_model<Model>());

 public:
  /// The data when there is no --data. A file is read only then.
  Self& data(std::filesystem::path file) {
    program_.data_file = std::move(file);
    return self();
  }
  Self& data(Table table) {
    program_.data = std::move(table);
    return self();
  }

  /// Without --t0, starts this long before the first observation.
  Self& lead_in(double time) {
    program_.lead_in = time;
    return self();
  }

  /// Makes this input hold the share of each count that is reported so far, as --completeness does.
  /// It is 1 in data without versions, unless they have a column for it.
  Self& completeness(std::string input) {
    program_.completeness.push_back(std::move(input));
    return self();
  }

  /// Gives pmcmc the log density of a prior, which adds to any that are named. Threads call it at
  /// once.
  template <std::regular_invocable<const ParamsOf<Model>&> LogDensity>
  Self& prior(LogDensity log_density) {
    program_.log_prior = [log_density](std::span<const double> row) -> double {
      return log_density(from_flat<ParamsOf<Model>>(row));
    };
    return self();
  }

  /// Offers an rprocess under --process NAME.
  template <Process Policy>
  Self& process(std::string name) {
    offer(program_.processes, process_method<Model, Policy>(std::move(name)),
          std::same_as<Policy, typename Model::rprocess>);
    return self();
  }

  /// Offers the model's flows under every method.
  Self& every_process()
    requires HasFlows<typename Model::rprocess>
  {
    using Flows = typename Model::rprocess::PompFlows;
    like_own<Euler<Flows, ExpBinomial>>("exp-binomial");
    like_own<Euler<Flows, Binomial>>("binomial");
    like_own<Euler<Flows, Poisson>>("poisson");
    like_own<Euler<Flows, EulerMaruyama>>("euler-maruyama");
    like_own<Euler<Flows, Gamma>>("gamma");
    like_own<Gillespie<Flows>>("gillespie");
    like_own<Euler<Flows, Deterministic>>("euler-ode");
    using Own = typename Model::rprocess;
    using Solver = std::conditional_t<has_plain_flows<Own>, Ode<Flows>, LaneOde<Flows>>;
    offer(program_.processes, process_method<Model, Solver>("ode"),
          std::same_as<Own, Ode<Flows>> || std::same_as<Own, Solver>);
    return process<StiffOde<Flows>>("stiff-ode");
  }

  /// Offers a measurement, as Density and Draw take it, under --measure NAME.
  template <class Reports>
    requires std::is_class_v<Reports>
  Self& measure(std::string name) {
    constexpr bool is_own =
        requires { requires std::same_as<typename Model::dmeasure, Density<Reports>>; };
    offer(program_.measures, measure_method<Model, Measured<Reports>>(std::move(name)), is_own);
    return self();
  }

 protected:
  /// A model may be too large for the stack to hold another copy.
  Offering(std::string about, const ParamsOf<Model>& params, PompOptions options, Model&& model)
      : program_{std::move(about), facts_of(std::move(model)), to_row(params), std::move(options)} {
    make_room_on_stacks<Model>();
    program_.constants = constant_slots<Model>();
    program_.processes.push_back(process_method<Model, typename Model::rprocess>("default"));
    program_.measures.push_back(measure_method<Model, Model>("default"));
  }

 private:
  friend const Program& program_of(const Offering& offering) { return offering.program_; }

  Self& self() { return static_cast<Self&>(*this); }

  /// Whether the flows of process `Own` are written for one replicate at a time. That a solver is
  /// plain says nothing of its flows.
  template <class Own, class Flows = typename Own::PompFlows>
  static constexpr bool has_plain_flows =
      IsPlain<Own> && !std::same_as<Own, Ode<Flows>> && !std::same_as<Own, StiffOde<Flows>> &&
      !std::same_as<Own, LaneOde<Flows>>;

  /// Offers a policy, which is plain if the model's own flows are.
  template <class Policy>
  void like_own(std::string name) {
    process<std::conditional_t<has_plain_flows<typename Model::rprocess>, Plain<Policy>, Policy>>(
        std::move(name));
  }

  Program program_;
};

}  // namespace pomp::detail::inline POMP_ABI
