// `Cli`, which turns a model into a program with commands and flags.
#pragma once

#include <string>
#include <utility>

#include <pomp/commands/offering.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Returns the exit status. Defined in cli/run.hpp.
int run_program(const Program& program, int argc, const char* const* argv);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A model as a program with commands such as simulate and pfilter. What is given here is the
/// default of the flags.
template <PompModel Model>
class Cli : public detail::Offering<Model, Cli<Model>> {
 public:
  Cli(std::string about, const detail::ParamsOf<Model>& params, PompOptions options,
      Model model = {})
      : detail::Offering<Model, Cli>(std::move(about), params, std::move(options),
                                     std::move(model)) {}

  /// The exit status: 0, 1 for a failed run, or 2 for bad input.
  [[nodiscard]] int run(int argc, const char* const* argv) const {
    return detail::run_program(program_of(*this), argc, argv);
  }
};

}  // namespace pomp::inline POMP_ABI

#ifndef POMP_COMPILED
#include <pomp/cli/drivers.hpp>
#include <pomp/commands/drivers.hpp>
#include <pomp/reshape/drivers.hpp>
#endif
