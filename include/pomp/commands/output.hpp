// Where the results of a command go. Each front has its own kind of output.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include <pomp/engine/options.hpp>
#include <pomp/plot/figure.hpp>
#include <pomp/simulate/simulations.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A run that has left nothing worth resuming.
struct FruitlessRun : RunError {
  using RunError::RunError;
};

/// Where a front takes what a command gives.
class CommandOutput {
 public:
  virtual ~CommandOutput() = default;

  virtual void table(const Table& result) = 0;
  /// Whether `table` may be called again, with more rows of the same columns.
  virtual bool joins_tables() const { return false; }
  /// Whether the result can be asked for more later, as in R and Python. It then takes details.
  virtual bool keeps_details() const { return false; }
  virtual void detail(const char* /*name*/, const Table& /*values*/) {}
  /// A second table, of the states.
  virtual void states(const Table& result) = 0;
  /// In place of a table.
  virtual void text(const std::string& result) = 0;
  /// In place of a table, for each batch of a run in turn.
  virtual void simulations(const Simulations& batch, bool include_data) = 0;
  virtual bool wants_figure() const = 0;
  virtual void figure(const Figure& drawn) = 0;
  /// For a figure that costs little. A result that keeps details gets it unasked, if there is one.
  void draw(const std::function<Figure()>& make) {
    if (wants_figure()) {
      figure(make());
    } else if (keeps_details()) {
      try {
        figure(make());
      } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
        // To ask for the figure is the way to learn why there is none.
      }
    }
  }
  /// The seed that was chosen for a run which was given none.
  virtual void seed(std::uint64_t chosen) { note(message("seed: {}", chosen)); }
  /// A remark that is no warning. The front rewords it.
  virtual void note(const std::string& draft) = 0;
  /// What a long run is doing now. It stands beside the progress, until the next.
  virtual void status(const std::string& /*text*/) {}
  /// May be empty. `streaming` says that simulations will come while it runs.
  virtual Progress progress(bool streaming) = 0;
};

/// For all but the first process of a team. They do the same work, and show none of it.
class SilentOutput : public CommandOutput {
 public:
  explicit SilentOutput(bool wants_figure) : wants_figure_(wants_figure) {}

  void table(const Table& /*result*/) override {}
  bool joins_tables() const override { return true; }
  void states(const Table& /*result*/) override {}
  void text(const std::string& /*result*/) override {}
  void simulations(const Simulations& /*batch*/, bool /*include_data*/) override {}
  bool wants_figure() const override { return wants_figure_; }
  void figure(const Figure& /*drawn*/) override {}
  void note(const std::string& /*draft*/) override {}
  Progress progress(bool /*streaming*/) override { return {}; }

 private:
  bool wants_figure_;
};

}  // namespace pomp::detail::inline POMP_ABI
