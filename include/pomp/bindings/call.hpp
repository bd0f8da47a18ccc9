#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <mutex>
#include <optional>
#include <pomp/bindings/bound_program.hpp>
#include <pomp/bindings/frame.hpp>
#include <pomp/engine/stop.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// R or Python. Both functions are called on its own thread, and what they throw stops the run.
struct Host {
  /// Ten times a second, with the fraction done.
  std::function<void(double)> poll;
  /// The kinds are "note", "warning", and "input" and "run" for errors, which it must throw.
  std::function<void(const char* kind, const std::string& text)> hear;
};

struct CallResult {
  /// Empty if there is text in its place.
  Frame table, states;
  std::string text, svg, seed;
  bool arrays = false;
};

/// One command, on a thread of its own, so that the interpreter can show progress and take Ctrl-C at any moment.
class Call final : private CommandOutput {
 public:
  /// `spare_seed` serves if neither the arguments nor a checkpoint have one.
  Call(const ModelHandle& model, const std::string& command, const NamedOptions& given,
       const std::function<std::uint64_t()>& spare_seed)
      : bound_(model), command_(command_named(command)), given_(bound_.arguments(command_, given)) {
    command_.check(given_);
    for (const Option* other : {&option::by, &option::summary, &option::include_data}) {
      if (given_.has(option::arrays) && given_.has(*other)) refuse("--arrays excludes {}", flag_of(*other));
    }
    if (command_.needs != Needs::series && !given_.has(option::seed)) spare_seed_ = spare_seed();
    bound_.program.options.warn = [this](const std::string& text) { say("warning", text); };
  }

  CallResult run(const Host& host) {
    std::future<void> running = std::async(std::launch::async, [this] { work(); });
    try {
      while (running.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) {
        relay(host);
        host.poll(fraction_);
      }
    } catch (...) {
      stop_ = true;
      running.wait();
      throw;
    }
    relay(host);
    running.get();
    return std::move(result_);
  }

 private:
  static const Command& command_named(const std::string& name) {
    Names names;
    for (const Command& each : commands()) names.emplace_back(each.name);
    return commands()[index_of("method", name, names)];
  }

  void work() {
    stop_request = &stop_;
    Job job(bound_.program, given_, command_.needs);
    if (spare_seed_) job.seed = *spare_seed_;
    for (const std::string& text : job.notes) note(text);
    command_.run(job, *this);
    if (command_.needs != Needs::series) result_.seed = message("{}", job.seed);
    result_.arrays = given_.has(option::arrays);
    if (!simulations_.empty()) result_.table = simulations_.frame(result_.arrays);
  }

  void say(const char* kind, const std::string& text) {
    const std::lock_guard lock(mutex_);
    unheard_.emplace_back(kind, text);
  }

  void relay(const Host& host) {
    std::unique_lock lock(mutex_);
    const auto messages = std::exchange(unheard_, {});
    lock.unlock();
    for (const auto& [kind, text] : messages) host.hear(kind, in_argument_names(text));
  }

  void table(const Table& result) override { result_.table = frame_of(result, given_.text(option::by)); }
  void states(const Table& result) override { result_.states = frame_of(result, ""); }
  void text(const std::string& result) override { result_.text = result; }
  void simulations(const Simulations& batch, bool include_data) override { simulations_.add(batch, include_data); }
  bool wants_figure() const override { return given_.has(option::figure); }
  void figure(const Figure& drawn) override { result_.svg = drawn.svg(); }
  void seed(std::uint64_t /*chosen*/) override {}
  void note(const std::string& text) override { say("note", text); }
  Progress progress(bool /*streaming*/) override {
    return [this](double fraction) {
      stop_if_asked();
      fraction_ = fraction;
    };
  }

  BoundProgram bound_;
  const Command& command_;
  Arguments given_;
  std::optional<std::uint64_t> spare_seed_;
  SimulationFrame simulations_;
  CallResult result_;
  std::atomic<bool> stop_ = false;
  std::atomic<double> fraction_ = 0;
  std::mutex mutex_;
  std::vector<std::pair<const char*, std::string>> unheard_;
};

/// Hands the library's errors to the host, which raises its own.
template <class Action>
auto raising_in(const Host& host, Action action) {
  const char* kind = "run";
  std::string text;
  try {
    return action();
  } catch (const Error& error) {
    if (dynamic_cast<const InputError*>(&error) != nullptr) kind = "input";
    text = in_argument_names(error.what());
  } catch (const std::bad_alloc&) {
    text = "out of memory; use fewer replicates or particles";
  }
  host.hear(kind, text);
  throw RunError(text);
}

}  // namespace pomp::detail::inline POMP_ABI
