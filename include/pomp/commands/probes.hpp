// Reading the probes that `pmcmc`, `abc` and `check` take.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <pomp/commands/arguments.hpp>
#include <pomp/infer/bayes/probe.hpp>

namespace pomp::detail::inline POMP_ABI {

inline std::vector<Probe> probes_of(const Arguments& given) {
  std::vector<Probe> probes;
  for (const std::string& text : given[option::probe]) {
    const std::size_t equals = text.find('=');
    probes.push_back(equals == text.npos ? probe(text)
                                         : probe(text.substr(equals + 1), text.substr(0, equals)));
  }
  return probes;
}

}  // namespace pomp::detail::inline POMP_ABI
