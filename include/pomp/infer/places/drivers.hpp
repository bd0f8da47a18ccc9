// The definitions of studies, panels and blocks.
#pragma once

#include <pomp/infer/places/filtered_parts_impl.hpp>
#include <pomp/infer/places/panel_simulation.hpp>
#include <pomp/infer/study/study_impl.hpp>
#include <pomp/infer/study/unit_parameters.hpp>
#include <pomp/infer/study/units_impl.hpp>
