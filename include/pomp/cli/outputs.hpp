#pragma once

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>
#include <optional>
#include <ostream>
#include <pomp/cli/flags.hpp>
#include <pomp/data/output_file.hpp>
#include <pomp/plot/figure.hpp>
#include <string>

namespace pomp::detail {

/// Unfinished files that have a name, which is so only where the file system cannot hide them.
inline std::array<std::atomic<const char*>, 2> unfinished_files{};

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
class Outputs {
 public:
  /// `own_data` is the file that the program reads when there is no --data.
  Outputs(const Flags& flags, const std::string& own_data) : csv_(checked_destination(flags, own_data)) {
    if (!flags.plot.empty()) plot_.emplace(flags.plot);
    names_ = {csv_.temporary_name(), plot_ ? plot_->temporary_name() : ""};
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
  ~Outputs() {
    for (auto& file : unfinished_files) file = nullptr;
  }

  std::ostream& csv() { return csv_.stream(); }
  bool replaces_file() const { return csv_.replaces_file(); }
  bool wants_plot() const { return plot_.has_value(); }
  void draw(const Figure& figure) { plot_->stream() << figure.svg() << std::flush; }

  void commit() {
    csv_.commit();
    if (plot_) plot_->commit();
  }

 private:
  static std::string checked_destination(const Flags& flags, const std::string& own_data) {
    const std::filesystem::path extension = std::filesystem::path(flags.plot).extension();
    if (!extension.empty() && !equal_ignoring_case(extension.string(), ".svg"))
      refuse("--plot writes SVG, so name the file .svg, not {}", extension.string());
    for (const std::string& written : {flags.out, flags.plot, flags.checkpoint}) {
      // Parameters may be replaced by other parameters, and are then kept under another name.
      const bool updates = written == flags.out && flags.command != "simulate";
      if (same_file(written, flags.data.empty() ? own_data : flags.data) || same_file(written, flags.covariates) ||
          (same_file(written, flags.params) && !updates))
        refuse("{} is an input, so write the result elsewhere", written);
    }
    if (same_file(flags.out, flags.plot) || same_file(flags.out, flags.checkpoint) ||
        same_file(flags.plot, flags.checkpoint)) {
      refuse("--out, --plot and --checkpoint need a file each");
    }
    return flags.out.empty() || flags.out == "-" ? "/dev/stdout" : flags.out;
  }

  OutputFile csv_;
  std::optional<OutputFile> plot_;
  std::array<std::string, 2> names_;
};

}  // namespace pomp::detail
