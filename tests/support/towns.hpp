#pragma once

#include <algorithm>
#include <cstddef>
#include <models/measles.hpp>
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
