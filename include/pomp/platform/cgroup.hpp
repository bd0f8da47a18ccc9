// The limits that Slurm, Docker or systemd put on this process, through Linux control groups of
// version 1 or 2.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <string>

namespace pomp::detail {

/// Each limit is infinite where there is none.
struct CgroupLimits {
  double bytes = std::numeric_limits<double>::infinity();
  double cores = std::numeric_limits<double>::infinity();
};

/// The first 8 KiB of a file, or nothing if it cannot be opened.
[[gnu::cold, gnu::noinline]] inline std::string start_of_file(const std::string& path) {
  std::FILE* const file = std::fopen(path.c_str(), "r");
  if (file == nullptr) return {};
  char text[8192];
  const std::size_t size = std::fread(text, 1, sizeof text, file);
  std::fclose(file);
  return {text, size};
}

/// Lowers the limits to those of the group in `folder`.
[[gnu::cold]] inline void heed_cgroup(const std::string& folder, CgroupLimits& limits) {
  // "max" and -1 mean no limit, and neither reads as a positive number.
  const auto lower = [](double& limit, long long amount, long long unit) {
    if (amount > 0 && unit > 0) {
      limit = std::min(limit, static_cast<double>(amount) / static_cast<double>(unit));
    }
  };
  const auto number = [&](const char* file) {
    return std::atoll(start_of_file(folder + file).c_str());
  };
  // Version 1.
  lower(limits.bytes, number("/memory.limit_in_bytes"), 1);
  lower(limits.cores, number("/cpu.cfs_quota_us"), number("/cpu.cfs_period_us"));
  // Version 2, whose cpu.max holds "QUOTA PERIOD".
  lower(limits.bytes, number("/memory.max"), 1);
  const std::string quota = start_of_file(folder + "/cpu.max");
  lower(limits.cores, std::atoll(quota.c_str()), std::atoll(quota.c_str() + (quota.find(' ') + 1)));
}

/// The tightest limits of the process's groups and their ancestors. `root` is the folder that holds
/// proc and sys.
[[gnu::cold]] inline CgroupLimits read_cgroup_limits(const std::string& root) {
  CgroupLimits limits;
  const std::string lines = start_of_file(root + "/proc/self/cgroup");
  std::size_t next_line = 0;
  while (true) {
    // Each line is NUMBER:CONTROLLERS:PATH.
    const std::size_t end = lines.find('\n', next_line);
    if (end == lines.npos) break;
    const std::size_t first_colon = lines.find(':', next_line);
    const std::size_t second_colon = lines.find(':', first_colon + 1);
    next_line = end + 1;
    if (second_colon > end) continue;
    const std::string controllers = lines.substr(first_colon + 1, second_colon - first_colon - 1);
    const std::string mount = root + "/sys/fs/cgroup/" + controllers;
    std::string path = lines.substr(second_colon + 1, end - second_colon - 1);
    while (path.size() > 1 && path[0] == '/') {
      heed_cgroup(mount + path, limits);
      path.resize(path.rfind('/'));
    }
    heed_cgroup(mount, limits);
  }
  return limits;
}

/// The limits of this process, as they were at the first call.
inline const CgroupLimits& cgroup_limits() {
  static const CgroupLimits limits = read_cgroup_limits("");
  return limits;
}

}  // namespace pomp::detail
