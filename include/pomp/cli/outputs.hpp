#pragma once

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <ostream>
#include <pomp/cli/progress_bar.hpp>
#include <pomp/commands/command.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/plot/figure.hpp>
#include <pomp/simulate/results_csv.hpp>
#include <string>

namespace pomp::detail::option {

inline constexpr Option out{"out", Option::Kind::value, "FILE", "Write the CSV here"};
inline constexpr Option plot{"plot", Option::Kind::value, "FILE.svg", "Draw the result"};

}  // namespace pomp::detail::option

namespace pomp::detail::inline POMP_ABI {

inline void print_note(const std::string& text) { std::fprintf(stderr, "%s\n", text.c_str()); }

/// Unfinished files that have a name, which is so only where the file system cannot hide them.
inline std::array<std::atomic<const char*>, 3> unfinished_files{};

inline void end_on_signal(int number) {
  for (const auto& file : unfinished_files) {
    if (const char* const name = file.load()) ::unlink(name);
  }
  std::signal(number, SIG_DFL);
  std::raise(number);
}

inline bool same_file(const std::string& a, const std::string& b) {
  if (a.empty() || b.empty()) return false;
  std::error_code absent;
  if (std::filesystem::exists(a, absent))
    return std::filesystem::is_regular_file(a, absent) && std::filesystem::equivalent(a, b, absent);
  return std::filesystem::absolute(a).lexically_normal() == std::filesystem::absolute(b).lexically_normal();
}

/// The CSV and the plot. Both are opened before the run, and neither replaces a file until both are written.
class Outputs final : public CommandOutput {
 public:
  Outputs(const Program& program, const Command& command, const Arguments& given)
      : csv_(checked_destination(program, command, given)),
        on_screen_(!given.has(option::out) && ::isatty(STDOUT_FILENO) != 0) {
    if (given.has(option::plot)) plot_.emplace(given.text(option::plot));
    if (given.has(option::states)) states_.emplace(given.text(option::states));
    names_ = {csv_.temporary_name(), plot_ ? plot_->temporary_name() : "", states_ ? states_->temporary_name() : ""};
    for (std::size_t i = 0; i < names_.size(); ++i)
      unfinished_files[i] = names_[i].empty() ? nullptr : names_[i].c_str();
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
      if (std::signal(number, end_on_signal) == SIG_IGN) std::signal(number, SIG_IGN);
    }
    // A file-size limit is then an error like a full disk.
    std::signal(SIGXFSZ, SIG_IGN);
  }

  Outputs(const Outputs&) = delete;
  Outputs& operator=(const Outputs&) = delete;
  ~Outputs() override {
    for (auto& file : unfinished_files) file = nullptr;
  }

  void table(const Table& result) override {
    bar_.clear();
    result.write_csv(csv_.stream());
  }
  void states(const Table& result) override {
    result.write_csv(states_->stream());
    states_->stream().flush();
  }
  void text(const std::string& result) override { csv_.stream() << result; }
  void simulations(const Simulations& batch, bool include_data) override {
    write_results(csv_.stream(), results_of(batch), !std::exchange(has_header_, true), include_data);
  }
  bool wants_figure() const override { return plot_.has_value(); }
  void figure(const Figure& drawn) override { plot_->stream() << drawn.svg() << std::flush; }
  void note(const std::string& text) override {
    bar_.clear();
    print_note(text);
  }
  Progress progress(bool streaming) override { return streaming && on_screen_ ? Progress() : bar_.callback(); }

  bool replaces_file() const { return csv_.replaces_file(); }

  void commit() {
    csv_.commit();
    if (plot_) plot_->commit();
    if (states_) states_->commit();
  }

 private:
  static std::string checked_destination(const Program& program, const Command& command, const Arguments& given) {
    const std::string out = given.text(option::out), plot = given.text(option::plot),
                      checkpoint = given.text(option::checkpoint), states = given.text(option::states);
    const std::filesystem::path extension = std::filesystem::path(plot).extension();
    if (!extension.empty() && !equal_ignoring_case(extension.string(), ".svg"))
      refuse("--plot writes SVG, so name the file .svg, not {}", extension.string());
    Names inputs{given.has(option::data) ? "" : program.data_file.string()};
    for (const Option* each : command.options()) {
      // Parameters may be replaced by other parameters, and are then kept under another name.
      const bool updated = each == &option::params && command.gives_parameters && same_file(out, given.text(*each));
      if (each->kind == Option::Kind::table && !updated) inputs.push_back(given.text(*each));
    }
    for (const std::string& written : {out, plot, checkpoint, states}) {
      for (const std::string& input : inputs) {
        if (same_file(written, input)) refuse("{} is an input, so write the result elsewhere", written);
      }
    }
    if (same_file(out, plot) || same_file(out, checkpoint) || same_file(plot, checkpoint))
      refuse("--out, --plot and --checkpoint need a file each");
    if (same_file(states, out) || same_file(states, plot)) refuse("--states needs a file of its own");
    return out.empty() || out == "-" ? "/dev/stdout" : out;
  }

  OutputFile csv_;
  bool on_screen_;
  bool has_header_ = false;
  ProgressBar bar_;
  std::optional<OutputFile> plot_;
  std::optional<OutputFile> states_;
  std::array<std::string, 3> names_;
};

}  // namespace pomp::detail::inline POMP_ABI
