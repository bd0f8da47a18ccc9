#pragma once

#include <memory>
#include <pomp/engine/options.hpp>
#include <pomp/plot/figure.hpp>
#include <pomp/simulate/simulations.hpp>
#include <string>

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
  /// In place of a table.
  virtual void text(const std::string& result) = 0;
  /// In place of a table, for each batch of a run in turn.
  virtual void simulations(const Simulations& batch, bool include_data) = 0;
  virtual bool wants_figure() const = 0;
  virtual void figure(const Figure& drawn) = 0;
  /// A remark that is no warning, such as the seed.
  virtual void note(const std::string& text) = 0;
  /// May be empty. `streaming` says that simulations will come while it runs.
  virtual Progress progress(bool streaming) = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
