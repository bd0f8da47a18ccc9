#pragma once

#include <memory>
#include <pomp/commands/shaped_data.hpp>
#include <pomp/infer/places/blocks.hpp>
#include <pomp/infer/places/panel_binding.hpp>
#include <pomp/infer/places/panel_inference.hpp>
#include <pomp/infer/places/panel_parameters.hpp>
#include <string>
#include <string_view>
#include <vector>

// What the options say of panels and blocks.

namespace pomp::detail::inline POMP_ABI {

/// Each unit's data, in the shape that the options ask for.
struct ShapedUnits {
  ShapedUnits(const Program& program, const Arguments& given, const PompOptions& options)
      : data(ShapedData::chosen(program, given), given.text(option::by)),
        panel(std::make_shared<PanelData>(panel_frame(data, options, given.has(option::joint)))) {
    std::vector<Names> doubts;
    for (std::size_t u = 0; u < data.tables.size(); ++u) {
      ShapedData shaped =
          panel->in_unit(u, [&] { return ShapedData(std::move(data.tables[u]), program, given, options); });
      data.tables[u] = std::move(shaped.table), doubts.push_back(shaped.doubts);
      if (u == 0) notes = shaped.notes;
    }
    panel->relay(doubts, panel->warnings);
    if (given.has(option::line_list) && !(given.has(option::from) && given.has(option::to)))
      panel->warnings.add(
          "each unit's counts run from its own first case to its own last, so the zeros around them are lost; give "
          "--from and --to");
  }

  UnitTables data;
  std::shared_ptr<PanelData> panel;
  Names notes;
};

/// The parameters that a command estimates or varies.
inline Names estimated_names(const Arguments& given) {
  Names names;
  for (const Option* each : {&option::rw_sd, &option::box, &option::over, &option::prior}) {
    for (const auto& pair : given.pairs(*each)) names.push_back(pair.first);
  }
  return names;
}

inline bool asks_for_blocks(const Arguments& given) {
  return given.has(option::block) || given.has(option::block_size);
}

inline BlockOptions block_options(const Arguments& given) {
  BlockOptions options{.size = given.has(option::block_size) ? given.count(option::block_size) : 1,
                       .specific = given.list(option::specific)};
  for (const std::string& text : given.list(option::block)) {
    auto& places = options.blocks.emplace_back();
    for (std::string_view rest = text; !rest.empty();) {
      if (!read_whole(take_until(rest, ','), places.emplace_back())) Arguments::refuse_form(option::block, text);
    }
  }
  return options;
}

}  // namespace pomp::detail::inline POMP_ABI
