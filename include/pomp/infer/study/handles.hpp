// What a model's file sees of units and studies: handles, and the drivers that make them.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <pomp/engine/bound_model.hpp>
#include <pomp/infer/study/options.hpp>

namespace pomp::detail::inline POMP_ABI {

struct Units;
struct Study;
using SharedUnits = std::shared_ptr<const Units>;
using SharedStudy = std::shared_ptr<const Study>;

/// Parameter sets by set, and then by unit. A set of one row gives it to every unit.
using UnitSets = std::vector<Rows>;

/// A series, as a panel of one unit that has no name.
SharedUnits lone_unit(const SharedProblem& problem);
/// The same, to be filtered in blocks of places.
SharedUnits in_blocks(const SharedProblem& problem, const BlockOptions& options);
SharedUnits bind_panel(const ModelFacts& model, const Table& data, const PanelOptions& how,
                       const PompOptions& options);

const Names& labels_of(const Units& units);
Names warnings_of(const Units& units);
/// One unit of a panel, as a series of its own.
SharedProblem unit_of(const Units& units, const std::string& label);

/// `ignored` gains the columns that may have been meant for a parameter.
UnitSets read_unit_sets(const Units& units, const Table& table, std::span<const double> base,
                        Names* ignored = nullptr);
/// A specific parameter is drawn for each unit apart.
UnitSets sample_unit_sets(const SharedUnits& units, const Rows& base, const Box& box,
                          std::int64_t count, std::uint64_t seed);

/// A study, with parameter sets as its rows.
struct StudySets {
  SharedStudy study;
  Rows sets;
};

/// Those of the `estimated` parameters that are shared must be equal in the units of each set.
StudySets make_study(const SharedUnits& units, const UnitSets& sets, const Names& estimated = {});
/// The study of a lone unit, whose parameters are the model's.
SharedStudy study_of(const SharedUnits& lone);
SharedStudy study_of(const SharedProblem& problem);

/// A study's row of parameters, taken apart into one for each unit.
Rows by_unit(const Study& study, std::span<const double> params);

}  // namespace pomp::detail::inline POMP_ABI
