// The output of the command line: results to files or standard output, and notes to standard error.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdio>
#include <optional>
#include <ostream>
#include <sstream>
#include <string>
#include <utility>

#include <pomp/cli/destinations.hpp>
#include <pomp/cli/progress_bar.hpp>
#include <pomp/commands/output.hpp>
#include <pomp/commands/spellings.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/platform/file.hpp>
#include <pomp/platform/signals.hpp>
#include <pomp/platform/terminal.hpp>
#include <pomp/plot/figure.hpp>
#include <pomp/simulate/results_csv.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void print_note(const std::string& draft) {
  std::fprintf(stderr, "%s\n", on_command_line(draft).c_str());
}

/// The table, the plot and the states.
inline constexpr std::size_t most_output_files = 3;

/// Unfinished files that have a name, which is so only where the file system cannot hide them.
inline std::array<std::atomic<const char*>, most_output_files> unfinished_files{};

/// A handler of signals calls this.
inline void remove_unfinished_files() {
  for (const auto& file : unfinished_files) {
    if (const char* const name = file.load()) remove_file(name);
  }
}

/// Every file is opened before the run, and none replaces an older one until all are written.
class Outputs final : public CommandOutput {
 public:
  explicit Outputs(const Destinations& files)
      : csv_(files.out.empty() || files.out == "-" ? "/dev/stdout" : files.out),
        on_screen_(files.out.empty() && stdout_is_terminal()) {
    if (!files.plot.empty()) plot_.emplace(files.plot);
    if (!files.states.empty()) states_.emplace(files.states);
    temporary_names_ = {csv_.temporary_name(), plot_ ? plot_->temporary_name() : "",
                        states_ ? states_->temporary_name() : ""};
    for (std::size_t i = 0; i < most_output_files; ++i) {
      unfinished_files[i] = temporary_names_[i].empty() ? nullptr : temporary_names_[i].c_str();
    }
    clean_up_on_termination(remove_unfinished_files);
    survive_file_size_limit();
  }

  Outputs(const Outputs&) = delete;
  Outputs& operator=(const Outputs&) = delete;
  ~Outputs() override {
    for (auto& file : unfinished_files) file = nullptr;
  }

  void table(const Table& result) override {
    bar_.clear();
    if (!std::exchange(has_header_, true)) {
      result.write_csv(csv_.stream());
      return;
    }
    std::ostringstream text;
    result.write_csv(text);
    std::string header;
    for (const std::string& name : result.names()) header += csv_text(name) + ',';
    const std::string lines = text.str();
    write_bytes(csv_.stream(), lines.data() + header.size(), lines.data() + lines.size());
  }
  bool joins_tables() const override { return true; }
  void states(const Table& result) override {
    result.write_csv(states_->stream());
    states_->stream().flush();
  }
  void text(const std::string& result) override { csv_.stream() << result; }
  void simulations(const Simulations& batch, bool include_data) override {
    const bool with_header = !has_header_;
    has_header_ = true;
    write_results(csv_.stream(), results_of(batch), with_header, include_data);
  }
  bool wants_figure() const override { return plot_.has_value(); }
  void figure(const Figure& drawn) override { plot_->stream() << drawn.svg() << std::flush; }
  void note(const std::string& draft) override {
    bar_.clear();
    print_note(draft);
  }
  void status(const std::string& text) override { bar_.set_status(text); }
  /// A bar would break into rows that stream to the same screen.
  Progress progress(bool streaming) override {
    return streaming && on_screen_ ? Progress() : bar_.callback();
  }

  /// Whether the table goes to an ordinary file.
  bool replaces_file() const { return csv_.replaces_file(); }

  void commit() {
    csv_.commit();
    if (plot_) plot_->commit();
    if (states_) states_->commit();
  }

 private:
  OutputFile csv_;
  bool on_screen_;
  bool has_header_ = false;
  ProgressBar bar_;
  std::optional<OutputFile> plot_;
  std::optional<OutputFile> states_;
  /// Copies that stay unchanged, for `unfinished_files` to point to.
  std::array<std::string, most_output_files> temporary_names_;
};

}  // namespace pomp::detail::inline POMP_ABI
