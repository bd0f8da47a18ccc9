#pragma once

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <limits>
#include <string>
#include <vector>

/// What runs when no workload is named.
inline std::vector<std::string> main_workloads(const std::string& towns) {
  std::vector<std::string> names{"lesson", "outbreak", "city", "gillespie", "pfilter"};
  if (!towns.empty()) names.emplace_back("london");
  return names;
}

/// Prints `name seconds check`: the best time of some runs, and what the work returned.
inline void time_workload(const std::string& name, const std::function<double()>& work, int runs = 3) {
  double best = std::numeric_limits<double>::infinity();
  double check = 0;
  for (int run = 0; run < runs; ++run) {
    const auto start = std::chrono::steady_clock::now();
    check = work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::printf("%s %.6f %.3f\n", name.c_str(), best, check);
  std::fflush(stdout);
}
