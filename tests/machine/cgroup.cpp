// Reading the limits of control groups, from folders laid out as /proc and /sys are.
#include <cmath>
#include <pomp/platform/cgroup.hpp>
#include <support/catch.hpp>
#include <support/files.hpp>

using pomp::detail::read_cgroup_limits;

TEST_CASE("the tightest limit of a control group and its ancestors holds") {
  put("v2/proc/self/cgroup", "0::/job/step\n");
  put("v2/sys/fs/cgroup/job/memory.max", "2000000000\n");
  put("v2/sys/fs/cgroup/job/cpu.max", "max 100000\n");
  put("v2/sys/fs/cgroup/job/step/memory.max", "max\n");
  put("v2/sys/fs/cgroup/job/step/cpu.max", "150000 100000\n");
  CHECK(read_cgroup_limits("v2").bytes == 2e9);
  CHECK(read_cgroup_limits("v2").cores == 1.5);

  // A container sees its own group at the root of the mount, whatever its path.
  put("v1/proc/self/cgroup", "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n");
  put("v1/sys/fs/cgroup/memory/memory.limit_in_bytes", "500000000\n");
  put("v1/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  put("v1/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  CHECK(read_cgroup_limits("v1").bytes == 5e8);
  CHECK(std::isinf(read_cgroup_limits("v1").cores));
  put("v1/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "400000\n");
  CHECK(read_cgroup_limits("v1").cores == 4);
  CHECK(std::isinf(read_cgroup_limits("absent").bytes));
}
