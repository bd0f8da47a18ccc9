#pragma once

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <string>

// The limits that Slurm, Docker or systemd put on this process, through Linux control groups of version 1 or 2.
namespace pomp::detail {

/// Infinite where there is none.
struct CgroupLimits {
  double bytes = std::numeric_limits<double>::infinity();
  double cores = std::numeric_limits<double>::infinity();
};

/// Empty if there is no such file.
[[gnu::cold, gnu::noinline]] inline std::string start_of_file(const std::string& path) {
  std::FILE* const file = std::fopen(path.c_str(), "r");
  if (file == nullptr) return {};
  char text[8192];
  const std::size_t size = std::fread(text, 1, sizeof text, file);
  std::fclose(file);
  return {text, size};
}

[[gnu::cold]] inline void heed_cgroup(const std::string& folder, CgroupLimits& limits) {
  // "max" and -1 mean no limit, and neither reads as a positive number.
  const auto lower = [](double& limit, long long amount, long long unit) {
    if (amount > 0 && unit > 0) limit = std::min(limit, static_cast<double>(amount) / static_cast<double>(unit));
  };
  const auto number = [&](const char* file) { return std::atoll(start_of_file(folder + file).c_str()); };
  lower(limits.bytes, number("/memory.max"), 1);
  lower(limits.bytes, number("/memory.limit_in_bytes"), 1);
  lower(limits.cores, number("/cpu.cfs_quota_us"), number("/cpu.cfs_period_us"));
  const std::string quota = start_of_file(folder + "/cpu.max");
  lower(limits.cores, std::atoll(quota.c_str()), std::atoll(quota.c_str() + (quota.find(' ') + 1)));
}

/// The tightest limits of the process's groups and their ancestors. `root` is the folder that holds proc and sys.
[[gnu::cold]] inline CgroupLimits read_cgroup_limits(const std::string& root) {
  CgroupLimits limits;
  const std::string lines = start_of_file(root + "/proc/self/cgroup");
  // Each line is NUMBER:CONTROLLERS:PATH.
  for (std::size_t begin = 0, end = 0; (end = lines.find('\n', begin)) != lines.npos; begin = end + 1) {
    const std::size_t first = lines.find(':', begin);
    const std::size_t second = lines.find(':', first + 1);
    if (second > end) continue;
    const std::string mount = root + "/sys/fs/cgroup/" + lines.substr(first + 1, second - first - 1);
    std::string path = lines.substr(second + 1, end - second - 1);
    for (; path.size() > 1 && path[0] == '/'; path.resize(path.rfind('/'))) heed_cgroup(mount + path, limits);
    heed_cgroup(mount, limits);
  }
  return limits;
}

inline const CgroupLimits& cgroup_limits() {
  static const CgroupLimits limits = read_cgroup_limits("");
  return limits;
}

}  // namespace pomp::detail
