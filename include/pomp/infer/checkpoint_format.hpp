#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <pomp/data/csv_writer.hpp>
#include <pomp/infer/estimates.hpp>
#include <span>
#include <string>
#include <string_view>
#include <utility>

// The lines of a checkpoint, as docs/file-formats.md gives them.
namespace pomp::detail::inline POMP_ABI {

inline constexpr std::uint64_t checkpoint_format = 1;

/// Removes the text up to the next `separator`, and returns it.
inline std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), taken.size() + 1));
  return taken;
}

template <class T>
bool read_whole(std::string_view text, T& value) {
  if (std::is_floating_point_v<T> && text == "NA") text = "nan";
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

struct CheckpointHeader {
  /// Refuses any other file, so that it is never written to.
  [[gnu::cold]] static CheckpointHeader read(std::string_view line, const std::string& path) {
    const auto field = [&](std::string_view label, std::uint64_t& value) {
      const std::string_view text = take_until(line, ',');
      if (text.starts_with(label) && read_whole(text.substr(label.size()), value)) return;
      refuse("{} is not a checkpoint; name another file", path);
    };
    std::uint64_t format = 0;
    field("# pomp checkpoint format ", format);
    if (format != checkpoint_format) {
      refuse("{} is a checkpoint of format {}, but this version reads format {}; use a newer pomp", path, format,
             checkpoint_format);
    }
    CheckpointHeader header{};
    field(" seed ", header.seed);
    field(" settings ", header.settings);
    return header;
  }

  [[gnu::cold]] std::string text(const Names& params) const {
    std::string lines =
        message("# pomp checkpoint format {}, seed {}, settings {}\n.start,", checkpoint_format, seed, settings);
    for (const std::string& name : params) lines += name + ',';
    return lines + "loglik,loglik.se,trace,status\n";
  }

  std::uint64_t seed;
  std::uint64_t settings;
};

/// For start `index`, counted from 0.
[[gnu::cold]] inline std::string checkpoint_line(std::size_t index, const EstimateRow& row) {
  std::string line = message("{},", index + 1);
  for (const double value : row.params) line += number_text(value) + ',';
  line += number_text(row.loglik) + ',' + number_text(row.se) + ",[";
  for (const double value : row.trace) line += number_text(value) + ' ';
  std::string status = row.failure.empty() ? "ok" : "failed: " + row.failure;
  for (char& c : status) c = c == '\n' || c == '\r' ? ' ' : c == '"' ? '\'' : c;
  return line + "],\"" + status + "\"\n";
}

[[gnu::cold]] inline std::optional<std::pair<std::size_t, EstimateRow>> read_checkpoint_line(std::string_view line,
                                                                                             std::size_t params) {
  std::size_t start = 0;
  EstimateRow row{std::vector<double>(params)};
  bool whole = read_whole(take_until(line, ','), start) && start > 0;
  for (double& value : row.params) whole &= read_whole(take_until(line, ','), value);
  whole &= read_whole(take_until(line, ','), row.loglik) && read_whole(take_until(line, ','), row.se);
  whole &= take_until(line, '[').empty();
  for (std::string_view trace = take_until(line, ']'); !trace.empty();)
    whole &= read_whole(take_until(trace, ' '), row.trace.emplace_back());
  constexpr std::string_view failed = ",\"failed: ";
  if (line.starts_with(failed) && line.ends_with('"'))
    row.failure = line.substr(failed.size(), line.size() - failed.size() - 1);
  if (!whole || row.trace.size() % (params + 1) != 0 || (row.failure.empty() && line != ",\"ok\"")) return {};
  return std::pair(start - 1, std::move(row));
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
