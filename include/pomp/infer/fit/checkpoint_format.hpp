// The lines of a search's checkpoint, as docs/file-formats.md gives them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/infer/objective/estimates.hpp>
#include <pomp/io/csv_writer.hpp>
#include <pomp/io/numbers.hpp>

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
      refuse(
          "{} is a checkpoint of format {}, but this version reads formats 1 to {}; use a newer "
          "pomp",
          path, header.format, checkpoint_format);
    }
    field(" seed ", header.seed);
    field(" settings ", header.settings);
    return header;
  }

  [[gnu::cold]] std::string text(const Names& params) const {
    std::string lines = message("# pomp checkpoint format {}, seed {}, settings {}\n.start,",
                                checkpoint_format, seed, settings);
    for (const std::string& name : params) lines += csv_text(name) + ',';
    return lines + "loglik,loglik.se,trace,probes,status\n";
  }

  std::uint64_t seed;
  std::uint64_t settings;
  std::uint64_t format = checkpoint_format;
};

struct SavedStart {
  void each_field(auto visit) { visit(index, row, witnesses); }

  /// Counted from 0.
  std::size_t index = 0;
  EstimateRow row{};
  /// The file's column `probes`: see search_identity.hpp.
  std::vector<double> witnesses{};
};

[[gnu::cold]] inline std::string checkpoint_line(const SavedStart& start) {
  const EstimateRow& row = start.row;
  std::string line = message("{},", start.index + 1);
  for (const double value : row.params) line += number_text(value) + ',';
  line += number_text(row.loglik) + ',' + number_text(row.se) + ',';
  for (const std::vector<double>* list : {&row.trace, &start.witnesses}) {
    line += '[';
    for (const double value : *list) line += number_text(value) + ' ';
    line += "],";
  }
  std::string status = row.failure.empty() ? "ok" : "failed: " + row.failure;
  std::replace(status.begin(), status.end(), '\n', ' ');
  std::replace(status.begin(), status.end(), '\r', ' ');
  std::replace(status.begin(), status.end(), '"', '\'');
  return line + '"' + status + "\"\n";
}

/// Nothing, if the line is damaged.
[[gnu::cold]] inline std::optional<SavedStart> read_checkpoint_line(std::string_view line,
                                                                    std::size_t params,
                                                                    std::uint64_t format) {
  SavedStart start{.row = {std::vector<double>(params)}};
  EstimateRow& row = start.row;
  bool whole = true;
  const auto read_number = [&](auto& value) { whole &= read_whole(take_until(line, ','), value); };
  const auto read_list = [&](std::vector<double>& list) {
    whole &= consume(line, "[");
    std::string_view text = take_until(line, ']');
    while (!text.empty()) whole &= read_whole(take_until(text, ' '), list.emplace_back());
    whole &= consume(line, ",");
  };

  read_number(start.index);
  for (double& value : row.params) read_number(value);
  read_number(row.loglik);
  read_number(row.se);
  read_list(row.trace);
  if (format >= 2) read_list(start.witnesses);
  if (line.ends_with('"') && consume(line, "\"failed: ") && !line.empty()) {
    row.failure = line.substr(0, line.size() - 1);
  }
  const bool has_status = !row.failure.empty() || line == "\"ok\"";
  if (!whole || !has_status || start.index == 0 || row.trace.size() % (params + 1) != 0) return {};
  --start.index;
  return start;
}

}  // namespace pomp::detail::inline POMP_ABI
