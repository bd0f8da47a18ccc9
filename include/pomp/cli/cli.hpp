#pragma once

#include <filesystem>
#include <pomp/commands/program.hpp>
#include <pomp/plot/plot.hpp>
#include <string>
#include <utility>

namespace pomp::detail::inline POMP_ABI {

/// The exit status.
int run_program(const Program& program, int argc, const char* const* argv);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A model as a program with commands such as simulate and pfilter. What is given here is the default of
/// the flags.
template <PompModel Model>
class Cli {
  static_assert(detail::check_model<Model>());

 public:
  Cli(std::string about, const detail::ParamsOf<Model>& params, PompOptions options, Model model = {})
      : program_{std::move(about), detail::facts_of(std::move(model)), detail::to_row(params), std::move(options)} {
    program_.processes.push_back(detail::process_method<Model, typename Model::rprocess>("default"));
    program_.measures.push_back(detail::measure_method<Model, Model>("default"));
  }

  /// The data when there is no --data. A file is read only then.
  Cli& data(std::filesystem::path file) {
    program_.data_file = std::move(file);
    return *this;
  }
  Cli& data(Table table) {
    program_.data = std::move(table);
    return *this;
  }

  /// Without --t0, starts this long before the first observation.
  Cli& lead_in(double time) {
    program_.lead_in = time;
    return *this;
  }

  /// Offers an rprocess under --process NAME.
  template <Process Policy>
  Cli& process(std::string name) {
    detail::offer(program_.processes, detail::process_method<Model, Policy>(std::move(name)),
                  std::same_as<Policy, typename Model::rprocess>);
    return *this;
  }

  /// Offers the model's flows under every method.
  Cli& every_process()
    requires detail::HasFlows<typename Model::rprocess>
  {
    using Flows = typename Model::rprocess::PompFlows;
    like_own<Euler<Flows, ExpBinomial>>("exp-binomial");
    like_own<Euler<Flows, Binomial>>("binomial");
    like_own<Euler<Flows, Poisson>>("poisson");
    like_own<Euler<Flows, EulerMaruyama>>("euler-maruyama");
    like_own<Euler<Flows, Gamma>>("gamma");
    like_own<Gillespie<Flows>>("gillespie");
    like_own<Euler<Flows, Deterministic>>("euler-ode");
    process<Ode<Flows>>("ode");
    return process<StiffOde<Flows>>("stiff-ode");
  }

  /// Offers a measurement, as Density and Draw take it, under --measure NAME.
  template <class Reports>
    requires std::is_class_v<Reports>
  Cli& measure(std::string name) {
    constexpr bool is_own = requires { requires std::same_as<typename Model::dmeasure, Density<Reports>>; };
    detail::offer(program_.measures, detail::measure_method<Model, detail::Measured<Reports>>(std::move(name)), is_own);
    return *this;
  }

  /// The exit status: 0, 1 for a failed run, or 2 for bad input.
  [[nodiscard]] int run(int argc, const char* const* argv) const { return detail::run_program(program_, argc, argv); }

 private:
  template <class Policy>
  void like_own(std::string name) {
    using Own = typename Model::rprocess;
    constexpr bool plain = detail::IsPlain<Own> && !std::same_as<Own, Ode<typename Own::PompFlows>> &&
                           !std::same_as<Own, StiffOde<typename Own::PompFlows>>;
    process<std::conditional_t<plain, Plain<Policy>, Policy>>(std::move(name));
  }

  detail::Program program_;
};

}  // namespace pomp::inline POMP_ABI

#ifndef POMP_COMPILED
#include <pomp/cli/drivers.hpp>
#include <pomp/commands/drivers.hpp>
#include <pomp/data/drivers.hpp>
#endif
