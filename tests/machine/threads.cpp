#include <atomic>
#include <chrono>
#include <mutex>
#include <pomp/infer/infer.hpp>
#include <pomp/parallel/tasks.hpp>
#include <pomp/pomp.hpp>
#include <set>
#include <support/catch.hpp>
#include <thread>

namespace {

/// Holds each thread until enough have come, which they can do only side by side.
struct Meeting {
  void attend(double start) {
    {
      const std::lock_guard lock(mutex);
      starts.insert(start);
      if (starts.size() >= expected) met = true;
    }
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(10);
    while (!met && !gave_up) {
      std::this_thread::yield();
      if (std::chrono::steady_clock::now() > deadline) gave_up = true;
    }
  }

  std::size_t expected;
  std::mutex mutex{};
  std::set<double> starts{};
  std::atomic<bool> met = false, gave_up = false;
};

struct Waiting {
  POMP_STATES(X);
  POMP_PARAMS(id, scale);
  POMP_OBSERVED(y);
  struct Start {
    void operator()(auto& x, const auto& p, auto& now) const {
      if (now.model.meeting != nullptr) now.model.meeting->attend(p.id);
      x.X = now.draw(pomp::normal(0, 1));
    }
  };
  struct Still {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Noise {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
      observe(y.y, pomp::normal(x.X, p.scale));
    }
  };
  struct Ranges {
    void operator()(auto& range, const auto& p) const { range.positive(p.scale); }
  };
  using rinit = pomp::Plain<Start>;
  using rprocess = pomp::Map<Still>;
  using dmeasure = pomp::Density<Noise>;
  using ranges = Ranges;

  Meeting* meeting = nullptr;
};

double best_of_three(Meeting* meeting, int threads) {
  const pomp::Pomp<Waiting> model({{"time", {1, 2, 3}}, {"y", {1, 0, 1}}}, {.t0 = 0, .dt = 1}, {meeting});
  return pomp::search(
             model, {{.id = 1, .scale = 1}, {.id = 2, .scale = 1}, {.id = 3, .scale = 1}},
             {.particles = 2000, .iterations = 3, .walk = {.sd = {{"scale", 0.1}}}, .seed = 1, .threads = threads})
      .best()
      .loglik;
}

}  // namespace

TEST_CASE("fewer starts than threads run side by side, with the same result") {
  Meeting meeting{3};
  const double side_by_side = best_of_three(&meeting, 4);
  CHECK(!meeting.gave_up);
  CHECK(side_by_side == best_of_three(nullptr, 1));
  CHECK(side_by_side == best_of_three(nullptr, 7));
}

TEST_CASE("the default number of threads is the caller's") {
  const std::size_t usual = pomp::detail::thread_count(0);
  for (const std::size_t chosen : {std::size_t{1}, std::size_t{std::thread::hardware_concurrency()} + 1}) {
    pomp::detail::set_default_thread_count(chosen);
    CHECK(pomp::detail::thread_count(0) == chosen);
  }
  pomp::detail::set_default_thread_count(usual);
}

TEST_CASE("a thread without a task joins the loop of another") {
  Meeting meeting{2};
  pomp::detail::run_tasks(2, 4, {}, [&](std::size_t task, const pomp::Progress& /*progress*/) {
    if (task == 0) pomp::detail::parallel_for(2, 4, [&](std::size_t i) { meeting.attend(static_cast<double>(i)); });
  });
  CHECK(!meeting.gave_up);
}
