#pragma once

#include <algorithm>
#include <cstddef>
#include <models/coupled_measles.hpp>
#include <numeric>
#include <pomp/data/reshape.hpp>
#include <pomp/infer/infer.hpp>
#include <pomp/reshape/unit_tables.hpp>
#include <string>

/// One of the twenty towns in `folder`, with He, Ionides and King's estimates for it.
struct Town {
  Town(const std::string& folder, const std::string& name) : model(bound(folder + "/" + name)) {
    const pomp::Table estimates = pomp::read_csv(folder + "/estimates.csv");
    const auto names = estimates.text("town");
    const auto row = static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
    params = pomp::read_params<measles::Model::Params>(estimates).at(row);
  }

  pomp::Pomp<measles::Model> model;
  measles::Model::Params params;

 private:
  static pomp::Pomp<measles::Model> bound(const std::string& stem) {
    const pomp::Table cases = pomp::read_csv(stem + "_cases.csv");
    return {cases,
            {.t0 = cases.column("time").front() - measles::week,
             .dt = measles::day,
             .covariates = pomp::read_csv(stem + "_covariates.csv")}};
  }
};

/// Several of them in long tables, as a panel or joined by travel.
struct Towns {
  explicit Towns(const std::string& from, const std::vector<std::string>& only = {})
      : folder(from),
        estimates(pomp::read_csv(from + "/estimates.csv")),
        names(only.empty() ? estimates.text("town") : only),
        cases(long_table("cases")),
        covariates(long_table("covariates")) {}

  pomp::PanelPomp<measles::Model> panel(const std::vector<std::string>& specific = {}) const {
    return {cases,
            {.by = "town", .specific = specific, .lead_in = measles::week},
            {.dt = measles::day, .covariates = covariates}};
  }

  std::vector<measles::Model::Params> published() const { return pomp::read_params(panel(), estimates).front(); }

  pomp::Pomp<measles::Coupled<20>> coupled() const {
    const auto spread = [](const pomp::Table& table) { return pomp::reshape(table, {.spread = "town"}); };
    const pomp::Table census = spread(covariates), map = pomp::read_csv(folder + "/coordinates.csv");
    std::array<measles::Place, 20> places;
    for (std::size_t u = 0; u < places.size(); ++u) {
      const pomp::Table own = pomp::reshape(map, {.where = {{"town", names[u]}}});
      const std::vector<double> pop = census.column("pop_" + std::to_string(u + 1));
      places[u] = {own.column("long")[0], own.column("lat")[0],
                   std::accumulate(pop.begin(), pop.end(), 0.0) / static_cast<double>(pop.size())};
    }
    return {spread(cases),
            {.t0 = cases.column("time").front() - measles::week, .dt = measles::day, .covariates = census},
            measles::Coupled<20>(places)};
  }

  std::string folder;
  pomp::Table estimates;
  std::vector<std::string> names;
  pomp::Table cases, covariates;

 private:
  pomp::Table long_table(const std::string& kind) const {
    std::vector<pomp::Table> tables;
    for (const std::string& name : names) {
      const pomp::Table file = pomp::read_csv(folder + '/' + name + '_' + kind + ".csv");
      tables.emplace_back();
      for (const std::string& column : file.names()) {
        if (column != "date") tables.back().add(column, file.column(column));
      }
    }
    return pomp::detail::stacked("town", names, tables);
  }
};
