// Every setting that a message of the library may name. See base/wording.hpp.
#pragma once

#include <pomp/base/wording.hpp>

namespace pomp::detail::setting {

// The model and its run.
inline constexpr Setting t0{"t0", "PompOptions::t0", MemberType::number};
inline constexpr Setting dt{"dt", "PompOptions::dt", MemberType::number};
inline constexpr Setting nstep{"nstep", "PompOptions::nstep", MemberType::number};
inline constexpr Setting unit{"unit", "PompOptions::unit"};
inline constexpr Setting max_events{"max-events", "PompOptions::max_events", MemberType::number};
inline constexpr Setting data{"data", "the table of data"};
inline constexpr Setting covariates{"covariates", "PompOptions::covariates"};
inline constexpr Setting extrapolate{"extrapolate", "CovariateOptions::extrapolate"};
inline constexpr Setting process{"process", "the model's rprocess"};
inline constexpr Setting set{"set", "the parameters"};

// Reading data.
inline constexpr Setting time{"time", "Binding::time"};
inline constexpr Setting column{"column", "Binding::columns"};
inline constexpr Setting origin{"origin", "Binding::origin"};
inline constexpr Setting unit_of_data{"unit", "Binding::unit"};
inline constexpr Setting date_order{"date-order", "Binding::date_order"};
inline constexpr Setting weeks{"weeks", "Binding::weeks"};
inline constexpr Setting gaps{"gaps", "Binding::gaps"};
inline constexpr Setting new_counts{"new-counts", "Binding::new_counts"};
inline constexpr Setting decimal{"decimal", "CsvOptions::decimal"};

inline constexpr Setting dash{"dash", "CsvOptions::dash"};

// Reshaping them.
inline constexpr Setting where{"where", "ReshapeOptions::where"};
inline constexpr Setting wide{"wide", "ReshapeOptions::wide"};
inline constexpr Setting line_list{"line-list", "ReshapeOptions::line_list"};
inline constexpr Setting cumulative{"cumulative", "ReshapeOptions::cumulative"};
inline constexpr Setting from{"from", "ReshapeOptions::from"};
inline constexpr Setting to{"to", "ReshapeOptions::to"};
inline constexpr Setting sum{"sum", "ReshapeOptions::sum"};
inline constexpr Setting spread{"spread", "ReshapeOptions::spread"};
inline constexpr Setting every{"every", "ReshapeOptions::every"};
inline constexpr Setting negative{"negative", "ReshapeOptions::negative"};
inline constexpr Setting versions{"versions", "ReshapeOptions::versions"};
inline constexpr Setting as_of{"as-of", "ReshapeOptions::as_of"};

// Panels and blocks.
inline constexpr Setting by{"by", "PanelOptions::by"};
inline constexpr Setting specific{"specific", "PanelOptions::specific", MemberType::list};
inline constexpr Setting lead_in{"lead-in", "PanelOptions::lead_in", MemberType::number};
inline constexpr Setting specific_place{"specific", "BlockOptions::specific", MemberType::list};

// Methods.
inline constexpr Setting filter{"filter", "filter = pomp::FilterKind", MemberType::enumerator};
inline constexpr Setting independent{"independent", "SimulateOptions::independent"};
inline constexpr Setting paired{"paired", "SimulateOptions::independent = false"};
inline constexpr Setting rw_sd{"rw-sd", "RandomWalk::sd"};
inline constexpr Setting estimate_by_match{"estimate", "MatchOptions::estimate", MemberType::list};
inline constexpr Setting estimate_for_check{"estimate", "CheckOptions::estimate", MemberType::list};
inline constexpr Setting estimate_by_fit{"estimate", "FitOptions::estimate", MemberType::list};
inline constexpr Setting box{"box", "FitOptions::box"};
inline constexpr Setting effort{"effort", "effort = pomp::Effort", MemberType::enumerator};
inline constexpr Setting over{"over", "MatchOptions::over"};
inline constexpr Setting prior{"prior", "`priors`"};
inline constexpr Setting paths_of_chains{"paths", "PmcmcOptions::paths"};
inline constexpr Setting simulations{"simulations", "AbcOptions::simulations", MemberType::number};

}  // namespace pomp::detail::setting
