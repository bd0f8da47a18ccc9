#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <pomp/infer/filter/estimates.hpp>
#include <pomp/io/csv_writer.hpp>
#include <pomp/io/numbers.hpp>
#include <span>
#include <string>
#include <string_view>
#include <utility>

// The lines of a checkpoint, as docs/file-formats.md gives them.
namespace pomp::detail::inline POMP_ABI {

inline constexpr std::uint64_t checkpoint_format = 2;

struct CheckpointHeader {
  /// Refuses any other file, so that it is never written to.
  [[gnu::cold]] static CheckpointHeader read(std::string_view line, const std::string& path) {
    const auto field = [&](std::string_view label, std::uint64_t& value) {
      const std::string_view text = take_until(line, ',');
      if (text.starts_with(label) && read_whole(text.substr(label.size()), value)) return;
      refuse("{} is not a checkpoint; name another file", path);
    };
    CheckpointHeader header{};
    field("# pomp checkpoint format ", header.format);
    if (header.format < 1 || header.format > checkpoint_format) {
      refuse("{} is a checkpoint of format {}, but this version reads formats 1 to {}; use a newer pomp", path,
             header.format, checkpoint_format);
    }
    field(" seed ", header.seed);
    field(" settings ", header.settings);
    return header;
  }

  [[gnu::cold]] std::string text(const Names& params) const {
    std::string lines =
        message("# pomp checkpoint format {}, seed {}, settings {}\n.start,", checkpoint_format, seed, settings);
    for (const std::string& name : params) lines += csv_text(name) + ',';
    return lines + "loglik,loglik.se,trace,probes,status\n";
  }

  std::uint64_t seed;
  std::uint64_t settings;
  std::uint64_t format = checkpoint_format;
};

struct SavedStart {
  void each_field(auto visit) { visit(index, row); }

  /// Counted from 0.
  std::size_t index = 0;
  EstimateRow row{};
};

[[gnu::cold]] inline std::string checkpoint_line(const SavedStart& start) {
  const EstimateRow& row = start.row;
  std::string line = message("{},", start.index + 1);
  for (const double value : row.params) line += number_text(value) + ',';
  line += number_text(row.loglik) + ',' + number_text(row.se) + ',';
  for (const std::vector<double>* list : {&row.trace, &row.probes}) {
    line += '[';
    for (const double value : *list) line += number_text(value) + ' ';
    line += "],";
  }
  std::string status = row.failure.empty() ? "ok" : "failed: " + row.failure;
  for (char& c : status) c = c == '\n' || c == '\r' ? ' ' : c == '"' ? '\'' : c;
  return line + '"' + status + "\"\n";
}

[[gnu::cold]] inline std::optional<SavedStart> read_checkpoint_line(std::string_view line, std::size_t params,
                                                                    std::uint64_t format) {
  std::size_t start = 0;
  EstimateRow row{std::vector<double>(params)};
  bool whole = read_whole(take_until(line, ','), start) && start > 0;
  for (double& value : row.params) whole &= read_whole(take_until(line, ','), value);
  whole &= read_whole(take_until(line, ','), row.loglik) && read_whole(take_until(line, ','), row.se);
  const auto read_list = [&](std::vector<double>& list) {
    whole &= consume(line, "[");
    for (std::string_view text = take_until(line, ']'); !text.empty();)
      whole &= read_whole(take_until(text, ' '), list.emplace_back());
    whole &= consume(line, ",");
  };
  read_list(row.trace);
  if (format >= 2) read_list(row.probes);
  if (line.ends_with('"') && consume(line, "\"failed: ") && !line.empty())
    row.failure = line.substr(0, line.size() - 1);
  if (!whole || row.trace.size() % (params + 1) != 0 || (row.failure.empty() && line != "\"ok\"")) return {};
  return SavedStart{start - 1, std::move(row)};
}

/// FNV-1a over text. Numbers go in as text, so that a checkpoint suits every processor.
class Fingerprint {
 public:
  void add(std::string_view text) {
    for (const char c : text) hash_ = (hash_ ^ static_cast<unsigned char>(c)) * 0x100000001b3;
    hash_ *= 0x100000001b3;
  }

  void add(std::span<const double> values) {
    for (const double value : values) add(number_text(value));
  }

  std::uint64_t value() const { return hash_; }

 private:
  std::uint64_t hash_ = 0xcbf29ce484222325;
};

}  // namespace pomp::detail::inline POMP_ABI
