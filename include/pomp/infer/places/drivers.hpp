#pragma once

#include <pomp/infer/places/blocks_impl.hpp>
#include <pomp/infer/places/filtered_parts_impl.hpp>
#include <pomp/infer/places/flat_panel.hpp>
#include <pomp/infer/places/panel_binding.hpp>
#include <pomp/infer/places/panel_parameters.hpp>
#include <pomp/infer/places/panel_simulation.hpp>

// The definitions of panels and blocks.
