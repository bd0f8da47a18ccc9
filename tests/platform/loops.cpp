// The parallel loop, on whichever threads this is built with.
#include <atomic>
#include <chrono>
#include <pomp/parallel/tasks.hpp>
#include <pomp/platform/per_thread.hpp>
#include <pomp/platform/thread.hpp>
#include <stdexcept>
#include <support/catch.hpp>
#include <vector>

namespace {

using pomp::detail::parallel_for;

/// Holds each thread until enough have come, which they can do only side by side.
struct Meeting {
  void attend() {
    ++present;
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(10);
    while (present < expected && !gave_up) {
      pomp::detail::yield_processor();
      if (std::chrono::steady_clock::now() > deadline) gave_up = true;
    }
  }

  int expected;
  std::atomic<int> present = 0;
  std::atomic<bool> gave_up = false;
};

}  // namespace

TEST_CASE("tasks run side by side") {
  Meeting meeting{3};
  parallel_for(3, 3, [&](std::size_t /*i*/) { meeting.attend(); });
  CHECK_FALSE(meeting.gave_up);
}

TEST_CASE("a thread without a task joins the loop inside another's") {
  for (const std::size_t owner : {0U, 1U}) {
    Meeting meeting{2};
    pomp::detail::run_tasks(2, 4, {}, [&](std::size_t task, const pomp::Progress& /*progress*/) {
      if (task == owner) parallel_for(2, 4, [&](std::size_t /*i*/) { meeting.attend(); });
    });
    CHECK_FALSE(meeting.gave_up);
  }
}

TEST_CASE("every task of many nested loops runs once, on no more threads than were asked for") {
  constexpr std::size_t outer = 5;
  constexpr std::size_t inner = 7;
  constexpr int rounds = 200;
  for (const std::size_t threads : {6U, 2U, 3U}) {
    std::vector<int> runs(outer * inner);
    std::atomic<std::size_t> running = 0;
    std::atomic<bool> crowded = false;
    pomp::detail::run_tasks(outer, threads, {}, [&](std::size_t task, const pomp::Progress& /*progress*/) {
      for (int round = 0; round < rounds; ++round) {
        parallel_for(inner, threads, [&](std::size_t i) {
          if (++running > threads) crowded = true;
          ++runs[task * inner + i];
          pomp::detail::yield_processor();
          --running;
        });
      }
    });
    CHECK(runs == std::vector<int>(outer * inner, rounds));
    CHECK_FALSE(crowded);
  }
}

TEST_CASE("of several failures, that of the lowest task is thrown") {
  const auto fail = [](std::size_t i) {
    if (i >= 17) throw std::runtime_error(std::to_string(i));
  };
  CHECK_THROWS_WITH(parallel_for(100, 4, fail), "17");
}

TEST_CASE("a thread's own objects end with it") {
  static std::atomic<int> ended = 0;
  struct Own {
    ~Own() { ended += static_cast<int>(numbers.size()); }
    std::vector<int> numbers;
  };
  for (int round = 0; round < 3; ++round) {
    const pomp::detail::Thread thread([] { pomp::detail::per_thread<Own>().numbers.push_back(1); });
  }
  CHECK(ended == 3);
}
