#pragma once

#include <pomp/base/names.hpp>
#include <pomp/io/cell_text.hpp>
#include <string>
#include <utility>

namespace pomp::detail {

/// Our name for an argument of R's pomp or of pypomp.
inline std::string our_spelling(const std::string& name) {
  const std::pair<const char*, const char*> spellings[] = {
      {"Np J", "particles"},
      {"Nmif M", "iterations"},
      {"cooling.fraction.50 cooling-fraction-50 cooling.fraction a", "cooling"},
      {"cooling.type cooling-type", "hyperbolic"},
      {"delta.t delta-t delta_t", "dt"},
      {"covar covars", "covariates"},
      {"theta", "params"},
      {"ys", "data"},
      {"nrep nreps replicates", "reps"},
      {"thresh", "ess-threshold"},
      {"cores", "threads"}};
  for (const auto& [theirs, ours] : spellings) {
    if (is_one_of(name, theirs)) return ours;
  }
  return name;
}

}  // namespace pomp::detail
