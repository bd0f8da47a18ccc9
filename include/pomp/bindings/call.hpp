// One call of a command from R or Python, and how its messages reach the interpreter.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <future>
#include <map>
#include <mutex>
#include <new>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/bindings/bound_program.hpp>
#include <pomp/bindings/drawing_tables.hpp>
#include <pomp/bindings/frame.hpp>
#include <pomp/bindings/resumption.hpp>
#include <pomp/parallel/parallel.hpp>
#include <pomp/parallel/stop.hpp>
#include <pomp/platform/thread.hpp>

namespace pomp::detail::inline POMP_ABI {

/// R or Python. `poll` and `hear` are called on its own thread, and what they throw stops the run.
struct Host {
  Reword reword;
  /// Called at every `poll_interval`, with the fraction done and any status.
  std::function<void(double, const std::string&)> poll;
  /// The kinds are "note", "warning", and "input" and "run" for errors, which it must throw.
  std::function<void(const char* kind, const std::string& text)> hear;
};

/// Short enough for Ctrl-C to feel immediate. The progress bars of R and Python count these.
inline constexpr std::chrono::milliseconds poll_interval{100};

struct CallResult {
  /// Empty if there is text in its place.
  Frame table;
  /// What the result can be asked later, by name.
  std::map<std::string, Frame> details;
  std::string text;
  std::string svg;
  /// In digits, since R has no number that holds every seed.
  std::string seed;
  /// Whether the table is to become a matrix for each variable.
  bool arrays = false;
};

/// One command, on a thread of its own, so that the interpreter can show progress and take Ctrl-C
/// at any moment.
class Call final : private CommandOutput {
 public:
  /// `spare_seed` serves if neither the arguments nor a checkpoint have one.
  Call(const Host& host, const ModelHandle& model, const std::string& command,
       const NamedOptions& given, const std::function<std::uint64_t()>& spare_seed)
      : host_(host),
        bound_(model),
        command_(command_named(command)),
        given_(bound_.arguments(command_, given)) {
    if (can_resume(command_)) resumption_.emplace(command_, given_);
    command_.check(given_);
    for (const OptionInfo* other :
         OptionList{&option::by, &option::summary, &option::include_data, &option::quantiles,
                    &option::hub, &option::scenarios}) {
      if (given_[option::arrays] && given_.has(*other)) {
        refuse("{} excludes {}", option::arrays.name(), other->name());
      }
    }
    if (takes_seed() && !given_.has(option::seed)) spare_seed_ = spare_seed();
    // The job has reworded these already.
    bound_.program.options.warn = [this](const std::string& text) {
      if (!resumption_ || !resumption_->is_about_cache(text)) say("warning", text);
    };
  }

  CallResult run() {
    // Each thread has its own default number of threads, so the caller's is carried over.
    const auto work_as_caller = [this, threads = thread_count(0)] {
      set_default_thread_count(threads);
      work();
    };
    std::packaged_task<void()> task(work_as_caller);
    std::future<void> running = task.get_future();
    const Thread thread([&task] { task(); });
    try {
      while (running.wait_for(poll_interval) != std::future_status::ready) {
        relay();
        host_.poll(fraction_, latest_status());
      }
    } catch (...) {
      stop_ = true;
      running.wait();
      throw;
    }
    relay();
    running.get();
    return std::move(result_);
  }

 private:
  static const Command& command_named(const std::string& name) {
    Names names;
    for (const Command& each : commands()) names.emplace_back(each.name);
    return commands()[index_of("method", name, names)];
  }

  bool takes_seed() const { return command_.needs != Needs::series; }

  /// What the command's own thread does.
  void work() {
    stop_request = &stop_;
    Job job(bound_.program, given_, command_.needs, host_.reword);
    if (spare_seed_) job.seed = *spare_seed_;
    for (const std::string& draft : job.inputs.notes) note(draft);
    command_.run(job, *this);
    if (takes_seed()) result_.seed = message("{}", job.seed);
    if (resumption_) result_.details["memo"] = frame_of(resumption_->memo(job.seed), "value");
    result_.arrays = given_[option::arrays];
    if (!simulations_.empty()) result_.table = simulations_.frame(result_.arrays);
  }

  /// Keeps a message until the host's thread relays it.
  void say(const char* kind, const std::string& text) {
    const std::lock_guard lock(mutex_);
    unheard_.emplace_back(kind, text);
  }

  void relay() {
    std::unique_lock lock(mutex_);
    const auto messages = std::exchange(unheard_, {});
    lock.unlock();
    for (const auto& [kind, text] : messages) host_.hear(kind, text);
  }

  std::string latest_status() {
    const std::lock_guard lock(mutex_);
    return status_;
  }

  void table(const Table& result) override { result_.table = frame_of(result, given_[option::by]); }
  bool keeps_details() const override { return true; }
  void detail(const char* name, const Table& values) override {
    result_.details[name] =
        frame_of(resumption_ ? resumption_->counted_on(values) : values, given_[option::by]);
  }
  void states(const Table& result) override { detail("states", result); }
  void text(const std::string& result) override { result_.text = result; }
  void simulations(const Simulations& batch, bool include_data) override {
    simulations_.add(batch, include_data);
  }
  bool wants_figure() const override { return given_[option::figure]; }
  void figure(const Figure& drawn) override {
    if (wants_figure()) result_.svg = drawn.svg();
    const Drawing* const drawing = drawing_of(drawn);
    if (drawing == nullptr) return;
    const DrawingTables tables(*drawing);
    result_.details["panels"] = frame_of(tables.panels(), "title");
    result_.details["layers"] = frame_of(tables.layers(), "label");
    result_.details["points"] = frame_of(tables.points(), "");
  }
  /// The result carries its seed, so there is nothing to say.
  void seed(std::uint64_t /*chosen*/) override {}
  void note(const std::string& draft) override { say("note", host_.reword(draft)); }
  void status(const std::string& text) override {
    const std::lock_guard lock(mutex_);
    status_ = on_one_line(text);
  }
  Progress progress(bool /*streaming*/) override {
    return [this](double fraction) {
      stop_if_asked();
      fraction_ = fraction;
    };
  }

  const Host& host_;
  BoundProgram bound_;
  const Command& command_;
  Arguments given_;
  std::optional<Resumption> resumption_;
  std::optional<std::uint64_t> spare_seed_;
  SimulationFrame simulations_;
  CallResult result_;
  std::atomic<bool> stop_ = false;
  std::atomic<double> fraction_ = 0;
  std::mutex mutex_;
  std::string status_;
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
    text = host.reword(draft_of(error));
  } catch (const std::bad_alloc&) {
    text = "out of memory; use fewer replicates or particles";
  }
  host.hear(kind, text);
  // This is reached only if the host did not throw.
  throw RunError(text);
}

}  // namespace pomp::detail::inline POMP_ABI
