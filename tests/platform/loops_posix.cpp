// Threads in a forked child, as R's mclapply and Python's multiprocessing make.
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <pomp/parallel/parallel.hpp>
#include <support/catch.hpp>

namespace {

/// Each of two tasks waits for the other, so this ends only if they run side by side.
int meet() {
  std::atomic<int> present = 0;
  pomp::detail::parallel_for(2, 2, [&](std::size_t /*i*/) {
    ++present;
    while (present < 2) usleep(100);
  });
  return present;
}

}  // namespace

TEST_CASE("a child that is forked after a threaded run runs on threads") {
  REQUIRE(meet() == 2);
  const pid_t child = fork();
  if (child == 0) {
    alarm(20);
    _exit(meet() == 2 ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
  CHECK(meet() == 2);
}
