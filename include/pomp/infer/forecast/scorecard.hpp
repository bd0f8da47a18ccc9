// Forecasts beside what came to pass, and their two tables.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/forecast/scores.hpp>

namespace pomp::detail {

/// One forecast of one number. Its times are on the scale of its unit's true series.
struct ScoredTarget {
  bool counts() const { return !std::isnan(observed + baseline + forecast.values.front()); }

  std::size_t unit;
  std::string as_of;
  double time;
  double horizon;
  std::size_t variable;
  Quantiles forecast;
  double observed;
  /// The score of the flat baseline.
  double baseline;
};

/// Sums over the targets that have an observation and both scores.
struct ScoreTotals {
  void add(const ScoredTarget& target) {
    if (!target.counts()) return;
    ++targets;
    score += target.forecast.score(target.observed);
    baseline += target.baseline;
    in50 += target.forecast.covers(0.5, target.observed);
    in95 += target.forecast.covers(0.95, target.observed);
  }

  double targets = 0;
  double score = 0;
  double baseline = 0;
  double in50 = 0;
  double in95 = 0;
};

struct Scorecard {
  /// The true value of a variable; NaN if the series has none for that time.
  double true_value(std::size_t unit, double time, std::size_t variable) const {
    const Series& series = truth[unit];
    // Times that went through a file may have lost digits.
    const double slack = 1e-4 * series.step;
    const auto row = std::lower_bound(series.times.begin(), series.times.end(), time - slack);
    if (row == series.times.end() || *row > time + slack) return missing_value;
    const auto k = static_cast<std::size_t>(row - series.times.begin());
    return series.values[k * series.names.size() + variable];
  }

  ScoreTotals totals(std::size_t variable) const {
    ScoreTotals all;
    for (const ScoredTarget& target : targets) {
      if (target.variable == variable) all.add(target);
    }
    return all;
  }

  std::map<std::pair<double, std::size_t>, ScoreTotals> totals_by_horizon() const {
    std::map<std::pair<double, std::size_t>, ScoreTotals> all;
    for (const ScoredTarget& target : targets) all[{target.horizon, target.variable}].add(target);
    return all;
  }

  /// A row for each target.
  Table table() const {
    const auto texts = [&](auto of_target) {
      Names column;
      for (const ScoredTarget& target : targets) column.push_back(of_target(target));
      return column;
    };
    const auto numbers = [&](auto of_target) {
      std::vector<double> column;
      for (const ScoredTarget& target : targets) column.push_back(of_target(target));
      return column;
    };
    using Target = const ScoredTarget&;
    const Series& first = truth.front();
    Table made;
    if (!by.empty()) made.add_text(by, texts([&](Target t) { return labels[t.unit]; }));
    add_moments(made, "as_of", texts([](Target t) { return t.as_of; }));
    add_moments(made, first.time_name,
                texts([&](Target t) { return truth[t.unit].time_text(t.time); }));
    made.add("horizon", numbers([](Target t) { return t.horizon; }));
    made.add_text("variable", texts([&](Target t) { return first.names[t.variable]; }));
    made.add("observed", numbers([](Target t) { return t.observed; }));
    made.add("median", numbers([](Target t) { return t.forecast.at(0.5); }));
    made.add("wis", numbers([](Target t) { return t.forecast.score(t.observed); }));
    made.add("wis.baseline", numbers([](Target t) { return t.baseline; }));
    made.add("in50", numbers([](Target t) { return t.forecast.covers(0.5, t.observed); }));
    made.add("in95", numbers([](Target t) { return t.forecast.covers(0.95, t.observed); }));
    return made;
  }

  /// A row for each horizon of each variable, with means over its targets.
  Table summary() const {
    std::vector<double> horizons;
    Names variables;
    std::vector<Column> means{{"targets", {}},  {"wis", {}},  {"wis.baseline", {}},
                              {"relative", {}}, {"in50", {}}, {"in95", {}}};
    for (const auto& [key, sums] : totals_by_horizon()) {
      horizons.push_back(key.first);
      variables.push_back(truth.front().names[key.second]);
      const double n = sums.targets;
      const std::vector row{n,
                            sums.score / n,
                            sums.baseline / n,
                            sums.score / sums.baseline,
                            sums.in50 / n,
                            sums.in95 / n};
      for (std::size_t j = 0; j < row.size(); ++j) means[j].values.push_back(row[j]);
    }
    Table made{{"horizon", horizons}};
    made.add_text("variable", variables);
    for (const Column& column : means) made.add(column.name, column.values);
    return made;
  }

  /// The column that names the units; empty for a lone series.
  std::string by;
  Names labels;
  /// By unit.
  std::vector<Series> truth;
  std::vector<ScoredTarget> targets{};

 private:
  /// Dates are text, and other times are numbers.
  static void add_moments(Table& table, const std::string& name, const Names& texts) {
    std::vector<double> numbers;
    for (const std::string& text : texts) {
      if (const auto number = parse_plain_number(text)) numbers.push_back(*number);
    }
    if (numbers.size() == texts.size()) {
      table.add(name, numbers);
    } else {
      table.add_text(name, texts);
    }
  }
};

}  // namespace pomp::detail
