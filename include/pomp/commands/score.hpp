// The command `score`, which reads a table of forecasts: our own quantiles, or a hub's.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include <pomp/commands/forecast_tables.hpp>
#include <pomp/commands/scorecards.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The chosen rows that hold a quantile of some time. A hub's file has other kinds too.
inline TableContents quantile_rows(const Job& job) {
  const Table whole = job.given[option::forecasts];
  const TableContents& table = contents_of(whole);
  require_rows(table);
  if (table.find("output_type_id") == nullptr && table.find("quantile") == nullptr) {
    refuse("{} has no quantiles; give a hub's file, or one that forecast has written with {}",
           table.title(), option::quantiles.set_to("hub"));
  }
  const TableColumn* kinds = table.find("output_type");
  const TableColumn* ends = table.find("target_end_date");
  const TableColumn* targets = job.given.has(option::hub) ? &table.at("target") : nullptr;
  std::vector<std::size_t> rows = rows_meeting(table, job.given[option::where]);
  std::erase_if(rows, [&](std::size_t row) {
    return (kinds != nullptr && kinds->text(row) != "quantile") ||
           (targets != nullptr &&
            targets->text(row) != read_hub_target(job.model.facts, job.given[option::hub]).name) ||
           (ends != nullptr && is_missing(ends->text(row)));
  });
  if (rows.empty()) refuse("{} has no quantiles among the chosen rows", table.title());
  return rows_of(table, rows);
}

/// Gathers the rows of a table of forecasts into targets.
class ForecastReader {
 public:
  ForecastReader(const Job& job, const Scorecard& card)
      : job_(job),
        card_(card),
        table_(quantile_rows(job)),
        is_hub_(table_.find("output_type_id") != nullptr),
        levels_(table_.at(is_hub_ ? "output_type_id" : "quantile")),
        values_(table_.at("value")),
        variables_(table_.at(is_hub_ ? "target" : "variable")),
        places_(place_column()),
        ends_(stamps_in(is_hub_ ? table_.at("target_end_date") : time_column())) {
    if (is_hub_) references_ = stamps_in(table_.at("reference_date"));
    for (const char* name : {"scenario", "model_id", "model"}) require_one_value(table_.find(name));
    if (!job.inputs.units->is_panel()) require_one_value(places_);
    if (!is_hub_) return;
    require_one_value(&variables_);
    const ModelFacts& model = job.model.facts;
    const std::string text =
        job.given.has(option::hub) ? job.given[option::hub] : variables_.text(0);
    const bool names_variable = std::count(model.observed.begin(), model.observed.end(), text) > 0;
    hub_variable_ = read_hub_target(model, names_variable ? text + '=' + text : text).variable;
  }

  /// Each still lacks its observation and its baseline.
  std::vector<ScoredTarget> targets() {
    std::map<Key, std::map<double, std::size_t>> rows;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const std::optional<Key> key = key_of(row);
      if (!key || std::isnan(table_.number(values_, row))) continue;
      const double level = table_.finite_number(levels_, row, "give a probability");
      if (level < 0 || level > 1) table_.refuse_cell(levels_, row, "is no probability");
      if (!rows[*key].try_emplace(level, row).second) {
        table_.refuse_cell(levels_, row, "comes twice for one target; keep one forecast of each");
      }
    }
    if (rows.empty()) {
      refuse("{} has no forecast of {} for any unit of the data", table_.title(),
             comma_list(job_.model.facts.observed));
    }
    std::vector<ScoredTarget> found;
    for (const auto& [key, of_level] : rows) found.push_back(target_of(key, of_level));
    return found;
  }

  /// The places that are forecast, but are not in the data.
  const std::set<std::string>& strangers() const { return strangers_; }

 private:
  /// The stamp of the origin, the unit, the variable and the time.
  using Key = std::tuple<double, std::size_t, std::size_t, double>;

  const TableColumn* place_column() const {
    const Units& units = *job_.inputs.units;
    if (const TableColumn* own = units.is_panel() ? table_.find(units.by) : nullptr) return own;
    if (const TableColumn* usual = table_.find("location")) return usual;
    return units.is_panel() ? &table_.at(units.by) : nullptr;
  }

  /// In our own tables it comes just before the horizon.
  const TableColumn& time_column() const {
    if (const TableColumn* named = table_.find(card_.truth.front().time_name)) return *named;
    const TableColumn& horizon = table_.at("horizon");
    return &horizon == table_.columns.data() ? table_.at("time") : *(&horizon - 1);
  }

  std::vector<double> stamps_in(const TableColumn& column) const {
    const bool dated = card_.truth.front().calendar.exists();
    const Timeline line =
        read_timeline(table_, {&column}, {.date_order = job_.given[option::date_order]}, dated);
    if (line.dated != dated) {
      refuse("{} is timed by {}, but the data are not", table_.title(),
             line.dated ? "dates" : "numbers");
    }
    for (std::size_t row = 0; row < column.size(); ++row) {
      if (!std::isfinite(line.stamps[row])) table_.refuse_cell(column, row, "is no time");
    }
    return line.stamps;
  }

  void require_one_value(const TableColumn* column) const {
    if (column == nullptr) return;
    const Names labels = Levels(*column).labels;
    if (labels.size() == 1) return;
    const std::string or_all =
        column == places_ ? ", or score them all with " + option::by.set_to(column->name) : "";
    refuse("{} has several values of {}; choose one with {}{}", table_.title(),
           excerpt(column->name),
           option::where.set_to(message("{}={}", column->name, labels.front())), or_all);
  }

  /// To skip such a row would score what is left of its forecast as if it were the whole.
  void refuse_if_misspelt(std::size_t row) const {
    for (const std::string& name : job_.model.facts.observed) {
      if (!equal_ignoring_case(variables_.text(row), name)) continue;
      const Names& states = job_.model.facts.states;
      if (std::count(states.begin(), states.end(), variables_.text(row)) > 0) continue;
      table_.refuse_cell(variables_, row, "is not in the model; write " + name);
    }
  }

  /// Nothing for a row of a state, or of a place that the data lack.
  std::optional<Key> key_of(std::size_t row) {
    const Units& units = *job_.inputs.units;
    const Names& observed = job_.model.facts.observed;
    const auto named = std::find(observed.begin(), observed.end(), variables_.text(row));
    if (!is_hub_ && named == observed.end()) {
      refuse_if_misspelt(row);
      return std::nullopt;
    }
    const std::optional<std::size_t> unit = units.is_panel() ? units.find(places_->text(row)) : 0;
    if (!unit) {
      strangers_.insert(places_->text(row));
      return std::nullopt;
    }
    const auto variable =
        is_hub_ ? hub_variable_ : static_cast<std::size_t>(named - observed.begin());
    const double origin =
        is_hub_ ? hub_origin(*unit, references_[row]) : own_origin(card_.truth[*unit], row);
    return Key{origin, *unit, variable, ends_[row]};
  }

  static double days_in_unit(const Series& truth) {
    return truth.calendar.exists() ? truth.calendar.unit : 1;
  }

  /// A hub's file does not say when it was made. That is taken to be the first version within an
  /// interval before its date of reference, or without one the start of that interval.
  double hub_origin(std::size_t unit, double reference) {
    const auto [entry, is_new] = hub_origins_.try_emplace({unit, reference});
    if (!is_new) return entry->second;
    const Series& truth = card_.truth[unit];
    const double start = earlier(truth, reference, reporting_interval(truth, hub_variable_));
    entry->second = start;
    const History* const history = job_.inputs.history.get();
    if (history == nullptr || !history->has_revised_data()) return start;
    for (const Moment& version : history->moments()) {
      if (version.dated != truth.calendar.exists() || version.stamp < start) continue;
      if (version.stamp < reference) entry->second = version.stamp;
      break;
    }
    return entry->second;
  }

  double own_origin(const Series& truth, std::size_t row) const {
    return earlier(truth, ends_[row],
                   table_.finite_number(table_.at("horizon"), row, "fill it in"));
  }

  /// The stamp that comes so many units of time before another.
  static double earlier(const Series& truth, double end, double span) {
    const double days = days_in_unit(truth);
    const double back = days * span;
    // Months differ in length, and other horizons have been rounded.
    const bool is_monthly = truth.calendar.exists() && truth.step * days >= 28;
    const double slack = is_monthly ? month_slack : 1e-6 * truth.step * days;
    for (const double time : truth.times) {
      if (std::abs(stamp_of(truth, time) - (end - back)) <= slack) return stamp_of(truth, time);
    }
    return std::round((end - back) * seconds_in_day) / seconds_in_day;
  }

  ScoredTarget target_of(const Key& key, const std::map<double, std::size_t>& of_level) const {
    const auto& [origin, unit, variable, end] = key;
    const Series& truth = card_.truth[unit];
    const bool dated = truth.calendar.exists();
    Quantiles forecast;
    for (const auto& [level, row] : of_level) {
      const double value = table_.finite_number(values_, row, "fill it in");
      if (!forecast.values.empty() && value < forecast.values.back()) {
        table_.refuse_cell(values_, row, "is below the quantile before it");
      }
      forecast.probabilities.push_back(level);
      forecast.values.push_back(value);
    }
    const double time = dated ? truth.calendar.time_of(end) : end;
    const double start = dated ? truth.calendar.time_of(origin) : origin;
    return {
        unit,     stamp_text(origin, dated), time,          HorizonRule(truth).between(start, time),
        variable, std::move(forecast),       missing_value, missing_value};
  }

  const Job& job_;
  const Scorecard& card_;
  TableContents table_;
  bool is_hub_;
  const TableColumn& levels_;
  const TableColumn& values_;
  const TableColumn& variables_;
  /// Null if the table names no places.
  const TableColumn* places_;
  /// By row, as stamps.
  std::vector<double> ends_;
  std::vector<double> references_;
  /// The observed variable that a hub's target stands for.
  std::size_t hub_variable_ = 0;
  /// By unit and date of reference.
  std::map<std::pair<std::size_t, double>, double> hub_origins_;
  std::set<std::string> strangers_;
};

/// The score of the flat forecast that the data of the target's origin would have given.
inline double baseline_score(const Job& job, const Scorecard& card, const ScoredTarget& target) {
  const Series& truth = card.truth[target.unit];
  const Moment origin = read_moment(option::as_of, target.as_of, truth.calendar.exists());
  const Series* known = &series_of_unit(job, target.unit);
  History* const history = job.inputs.history.get();
  if (history != nullptr && history->has_revised_data() &&
      history->moments().front().dated == origin.dated) {
    const SeriesByUnit& then = vintage_of(*history, job.program, job.asked, origin);
    const auto own = then.find(unit_key(card.labels[target.unit]));
    if (own == then.end()) return missing_value;
    known = &own->second;
  }
  const double last = time_of(*known, origin).value_or(origin.stamp) + 1e-6 * known->step;
  return FlatBaseline(*known, target.variable, last)
      .at(on_scale_of(*known, truth, target.time), target.forecast.probabilities)
      .score(target.observed);
}

/// Refuses forecasts of counts over other intervals than those of the truth, such as weeks for
/// days.
inline void require_like_intervals(const Job& job, const Scorecard& card) {
  if (job.model.facts.roles.accumulators.empty()) return;
  std::map<std::pair<std::size_t, std::size_t>, double> least_gaps;
  for (std::size_t i = 1; i < card.targets.size(); ++i) {
    const ScoredTarget& one = card.targets[i - 1];
    const ScoredTarget& next = card.targets[i];
    if (one.as_of != next.as_of || one.unit != next.unit || one.variable != next.variable) continue;
    double& least = least_gaps.try_emplace({one.unit, one.variable}, infinity).first->second;
    least = std::min(least, next.time - one.time);
  }
  for (const auto& [key, gap] : least_gaps) {
    const double usual = reporting_interval(card.truth[key.first], key.second);
    if (gap < most_interval_ratio * usual) continue;
    refuse(
        "the forecasts are {:.4} apart, but the true counts {:.4}; add those up with {}, or if "
        "each forecast is of one such count, score one horizon at a time with {}",
        gap, usual, option::every.name(), option::where.set_like("horizon=X"));
  }
}

inline void score_command(Job& job, CommandOutput& output) {
  Scorecard card = empty_scorecard(job, output);
  ForecastReader reader(job, card);
  card.targets = reader.targets();
  require_like_intervals(job, card);
  for (ScoredTarget& target : card.targets) {
    stop_if_asked();
    target.observed = card.true_value(target.unit, target.time, target.variable);
    target.baseline = baseline_score(job, card, target);
  }
  if (!reader.strangers().empty()) {
    const Names names(reader.strangers().begin(), reader.strangers().end());
    output.note(message("leaving out the forecasts for {}{}, which the data lack",
                        excerpt(names.front()),
                        names.size() > 1 ? message(" and {} more", names.size() - 1) : ""));
  }
  give_scores(job, card, output);
}

}  // namespace pomp::detail::inline POMP_ABI
