#pragma once

#include <algorithm>
#include <filesystem>
#include <pomp/cli/commands.hpp>
#include <pomp/pomp.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

template <class Reports>
struct Measured {
  using dmeasure = Density<Reports>;
  using rmeasure = Draw<Reports>;
};

/// The measurement kernels of `Source`, which is the model or a Measured.
template <class Model, class Source, class P>
constexpr Kernels measure_kernels() {
  Kernels kernels;
  if constexpr (requires { typename Source::rmeasure; })
    kernels.rmeasure = kernel<DrawRole, Model, typename Source::rmeasure, P>();
  if constexpr (requires { typename Source::dmeasure; })
    kernels.dmeasure = kernel<DensityRole, Model, typename Source::dmeasure, P>();
  return kernels;
}

/// The model's own policy, which comes first, takes the name if it is the one offered.
inline void offer(std::vector<Method>& methods, Method method, bool is_own) {
  (is_own ? methods.front() : methods.emplace_back()) = std::move(method);
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A model as a program with the commands simulate, pfilter, mif2 and profile. What is given here is the default of
/// the flags.
template <PompModel Model>
class Cli {
  static_assert(detail::check_model<Model>());

 public:
  Cli(std::string about, const detail::ParamsOf<Model>& params, PompOptions options, Model model = {})
      : program_{std::move(about), detail::facts_of(std::move(model)), detail::to_row(params), std::move(options)} {
    program_.processes.push_back(process_method<typename Model::rprocess>("default"));
    program_.measures.push_back(measure_method<Model>("default"));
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
    detail::offer(program_.processes, process_method<Policy>(std::move(name)),
                  std::same_as<Policy, typename Model::rprocess>);
    return *this;
  }

  /// Offers the model's flows under every method.
  Cli& every_process()
    requires requires { typename Model::rprocess::PompFlows; }
  {
    using Flows = typename Model::rprocess::PompFlows;
    like_own<Euler<Flows, ExpBinomial>>("exp-binomial");
    like_own<Euler<Flows, Binomial>>("binomial");
    like_own<Euler<Flows, Poisson>>("poisson");
    like_own<Euler<Flows, EulerMaruyama>>("euler-maruyama");
    like_own<Euler<Flows, Gamma>>("gamma");
    like_own<Gillespie<Flows>>("gillespie");
    like_own<Euler<Flows, Deterministic>>("euler-ode");
    return process<Ode<Flows>>("ode");
  }

  /// Offers a measurement, as Density and Draw take it, under --measure NAME.
  template <class Reports>
    requires std::is_class_v<Reports>
  Cli& measure(std::string name) {
    constexpr bool is_own = requires { requires std::same_as<typename Model::dmeasure, Density<Reports>>; };
    detail::offer(program_.measures, measure_method<detail::Measured<Reports>>(std::move(name)), is_own);
    return *this;
  }

  /// The exit status: 0, 1 for a failed run, or 2 for bad input.
  [[nodiscard]] int run(int argc, const char* const* argv) const { return detail::run_program(program_, argc, argv); }

 private:
  template <class Policy>
  void like_own(std::string name) {
    using Own = typename Model::rprocess;
    constexpr bool plain = detail::IsPlain<Own> && !std::same_as<Own, Ode<typename Own::PompFlows>>;
    process<std::conditional_t<plain, Plain<Policy>, Policy>>(std::move(name));
  }

  template <class Policy>
  static detail::Method process_method(std::string name) {
    return {std::move(name), detail::process_kernels<Model, double, Policy>(),
            detail::process_kernels<Model, detail::Lanes, Policy>(), detail::process_facts<Model, Policy>()};
  }

  template <class Source>
  static detail::Method measure_method(std::string name) {
    return {.name = std::move(name),
            .fixed = detail::measure_kernels<Model, Source, double>(),
            .varying = detail::measure_kernels<Model, Source, detail::Lanes>(),
            .list_observed = detail::observe_lister<Model, Source>()};
  }

  detail::Program program_;
};

}  // namespace pomp::inline POMP_ABI
