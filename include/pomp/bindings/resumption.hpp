// Going on from a search or a chain. Its result keeps a *memo*: a table of the options that it had.
//
// A search goes on from its estimates, with its steps as small as they had become. A chain is run
// again under its seed, and the memo gives it the likelihoods that it has found already.
#pragma once

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <utility>

#include <pomp/bindings/named_options.hpp>
#include <pomp/commands/fit.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/infer/filter/perturbation.hpp>
#include <pomp/platform/path.hpp>

namespace pomp::detail::inline POMP_ABI {

class Resumption {
 public:
  /// Fills `given` from the memo that it has, if any.
  Resumption(const Command& command, Arguments& given)
      : command_(command), is_chain_(is_among(option::chains, command.options())) {
    if (given.has(option::resume)) take_memo(given);
    asked_ = given;
    if (!is_chain_ && done_ > 0) cool(given);
    if (!is_chain_ || given.has(option::checkpoint)) return;
    cache_ = std::filesystem::temp_directory_path() /
             message("pomp-chain-{}{}", std::random_device()(), std::random_device()());
    std::ofstream(cache_, std::ios::binary) << likelihoods_;
    given.give(option::checkpoint, {file_name(cache_)});
  }

  Resumption(const Resumption&) = delete;
  Resumption& operator=(const Resumption&) = delete;
  ~Resumption() {
    std::error_code ignored;
    if (!cache_.empty()) std::filesystem::remove(cache_, ignored);
  }

  /// Whether a warning is about the file that stands in for the memo, which the user never sees.
  bool is_about_cache(const std::string& warning) const {
    return !cache_.empty() && warning.find(file_name(cache_.filename())) != warning.npos;
  }

  /// The traces of a search count their iterations from those that were done before.
  Table counted_on(const Table& traces) const {
    TableContents table = contents_of(traces);
    for (TableColumn& column : table.columns) {
      if (column.name != ".iteration" || is_chain_) continue;
      for (double& iteration : column.numbers) iteration += done_;
    }
    return table_of(std::move(table));
  }

  /// After the run. It is the same on any number of threads, and for a file as for its frame.
  Table memo(std::uint64_t seed) const {
    Names keys;
    Names values;
    const auto add = [&](std::string_view key, std::string value) {
      keys.emplace_back(key);
      values.push_back(std::move(value));
    };
    add(method_key, std::string(command_.name));
    add(done_key, message("{}", is_chain_ ? asked_[option::chain_length]
                                          : asked_[option::iterations] + std::llround(done_)));
    if (is_chain_) add(option::seed.key(), message("{}", seed));
    if (!cache_.empty()) add(likelihoods_key, sorted_likelihoods());
    if (is_chain_ && asked_.has(option::params)) {
      std::ostringstream text;
      asked_[option::params].write_csv(text);
      add(option::params.key(), text.str());
    }
    for (const OptionInfo* each : command_.options()) {
      if (!asked_.has(*each) || !is_kept(*each)) continue;
      if (each->kind == OptionKind::table || each->kind == OptionKind::flag) {
        add(each->key(), "");
      } else {
        for (const std::string& text : asked_.texts(*each)) add(each->key(), text);
      }
    }
    Table table;
    table.add_text("option", keys);
    table.add_text("value", values);
    return table;
  }

 private:
  static constexpr std::string_view method_key = ".method";
  static constexpr std::string_view done_key = ".done";
  static constexpr std::string_view likelihoods_key = ".likelihoods";

  bool is_kept(const OptionInfo& each) const {
    namespace o = option;
    if (is_among(each, {&o::params, &o::seed, &o::threads, &o::checkpoint, &o::iterations,
                        &o::chain_length, &o::of_draws, &o::constants})) {
      return false;
    }
    // A search goes on from its ends, and not from its starts.
    return is_chain_ || !is_among(each, {&o::set, &o::starts, &o::box});
  }

  void take_memo(Arguments& given) {
    const Table memo = given[option::resume];
    std::map<std::string, Names, std::less<>> kept;
    const Names keys = memo.text("option");
    const Names values = memo.text("value");
    for (std::size_t i = 0; i < keys.size(); ++i) kept[keys[i]].push_back(values[i]);
    const auto value_of = [&](std::string_view key) {
      const auto found = kept.find(key);
      return found == kept.end() ? std::string() : found->second.front();
    };
    if (value_of(method_key) != command_.name) {
      refuse("{} takes a result of {}", option::resume.name(), command_.name);
    }
    done_ = option_number(option::resume.name(), value_of(done_key));
    likelihoods_ = value_of(likelihoods_key);
    if (is_chain_) {
      const bool has_own_seed = given.has(option::seed) && !given.is_default(option::seed);
      if (has_own_seed && given.text(option::seed) != value_of(option::seed.key())) {
        refuse("a chain goes on under the seed that it had, so leave out {}", option::seed.name());
      }
      given.give(option::seed, {value_of(option::seed.key())});
      given.give(option::chain_length,
                 {message("{}", done_ + static_cast<double>(given[option::chain_length]))});
      const std::string params = value_of(option::params.key());
      if (!params.empty()) given.give(option::params, parse_csv(params, "params", {}));
    } else if (given.has(option::seed)) {
      // The same seed again would repeat the same steps.
      const std::uint64_t seed =
          derive_seed(given[option::seed].value_or(0), static_cast<std::uint64_t>(done_));
      given.give(option::seed, {message("{}", seed)});
    }
    for (const OptionInfo* each : command_.options()) {
      const auto found = kept.find(each->key());
      const bool is_own = given.has(*each) && !given.is_default(*each);
      if (found == kept.end() || !is_kept(*each) || is_own) continue;
      if (each->kind == OptionKind::table && !given.has(*each)) {
        refuse("the result that {} names was made with {}; give that again, or bind it",
               option::resume.name(), each->name());
      }
      if (each->kind == OptionKind::table) continue;
      given.give(*each, each->kind == OptionKind::flag ? Names() : found->second);
    }
  }

  /// Either way of cooling goes on as one of its own kind, from smaller steps.
  void cool(Arguments& given) const {
    constexpr std::size_t fifty = 50;
    // With this many steps in an iteration, the factor hardly depends on their number.
    constexpr std::size_t steps = 100;
    const RandomWalk walk = walk_of(given);
    const auto factor_after = [&](std::size_t iterations) {
      return cooling_factor(walk, iterations, 0, steps);
    };
    const auto done = static_cast<std::size_t>(done_);
    Names sds;
    for (const auto& [name, sd] : walk.sd)
      sds.push_back(message("{}={}", name, sd * factor_after(done)));
    given.give(option::rw_sd, sds);
    given.give(option::cooling, {message("{}", factor_after(done + fifty) / factor_after(done))});
  }

  /// Threads write the lines in any order.
  std::string sorted_likelihoods() const {
    constexpr std::ptrdiff_t header_lines = 2;
    std::ifstream file(cache_, std::ios::binary);
    Names lines;
    for (std::string line; std::getline(file, line);) lines.push_back(line);
    std::sort(lines.begin() + std::min(header_lines, std::ssize(lines)), lines.end());
    lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
    std::string text;
    for (const std::string& line : lines) text += line + '\n';
    return text;
  }

  const Command& command_;
  bool is_chain_;
  /// The options before any cooling.
  Arguments asked_;
  /// The iterations of the earlier calls.
  double done_ = 0;
  std::string likelihoods_;
  std::filesystem::path cache_;
};

}  // namespace pomp::detail::inline POMP_ABI
