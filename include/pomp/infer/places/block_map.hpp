#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <pomp/infer/places/blocks.hpp>
#include <pomp/infer/places/panel_binding.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Which block each state, observed variable and parameter belongs to.
struct BlockMap {
  /// For a parameter that is not by place.
  static constexpr std::size_t everywhere = ~std::size_t{0};

  BlockMap(const ModelFacts& model, const BlockOptions& options) {
    if (model.places == nullptr)
      refuse(
          "blocks need to know which index of the model's arrays is the place; add POMP_PLACES(first) or "
          "POMP_PLACES(last)");
    if (model.observed.empty()) refuse("the model observes nothing, so there is nothing to filter");
    Names words(1);
    for (const char* c = model.places; *c != 0; ++c) {
      if (*c == ',') words.emplace_back();
      if (*c != ',' && *c != ' ') words.back() += *c;
    }
    if (!is_one_of(words.front(), "first last"))
      refuse("POMP_PLACES starts with first or last, for the index that is the place, but has '{}'", words.front());
    last_ = is_one_of(words.front(), "last");
    of_state = places_in(*model.state_fields, model.state_fields->fields, "state");
    of_observed = places_in(*model.observed_fields, model.observed_fields->fields, "observed variable");
    of_parameter = places_in(*model.param_fields, {words.begin() + 1, words.end()}, "parameter");
    tie(model, options);
    const std::vector<std::size_t> of_place = assign(options);
    for (auto* const owners : {&of_state, &of_observed, &of_parameter}) {
      for (std::size_t& owner : *owners) owner = owner == everywhere ? owner : of_place[owner];
    }
  }

  std::vector<std::size_t> of_state, of_observed, of_parameter;
  /// The places of each block, as "1+2".
  Names labels;
  /// Parameters that are one value, with a copy for each place.
  std::vector<std::vector<std::size_t>> tied;

 private:
  /// The place of each number of a field list, of which the `chosen` fields must be by place.
  std::vector<std::size_t> places_in(const Layout& layout, const Names& chosen, const char* kind) {
    std::vector<std::size_t> owners(layout.names.size(), everywhere);
    for (const std::string& name : chosen) {
      const std::size_t field = index_of(kind, name, layout.fields), end = layout.ends[field];
      std::size_t count = 0;
      for (std::size_t i = field == 0 ? 0 : layout.ends[field - 1]; i < end && layout.names[i] != name; ++i) {
        std::string_view indices =
            std::string_view(layout.names[i]).substr(last_ ? layout.names[i].rfind('_') + 1 : name.size() + 1);
        read_whole(take_until(indices, '_'), count);
        owners[i] = count - 1;
      }
      if (count == 0)
        refuse("the {} {} is no array, but under POMP_PLACES it needs an element for each place", kind, name);
      if (places_ != 0 && count != places_)
        refuse("the {} index of the {} {} runs to {}, but there are {} places; put the place {} in every array",
               last_ ? "last" : "first", kind, name, count, places_, last_ ? "last" : "first");
      places_ = count;
    }
    return owners;
  }

  void tie(const ModelFacts& model, const BlockOptions& options) {
    const std::vector<bool> specific = specific_parameters(model, options.specific);
    std::map<std::string, std::vector<std::size_t>> copies;
    for (std::size_t i = 0, field = 0; i < specific.size(); ++i) {
      field += i == model.param_fields->ends[field] ? 1U : 0U;
      const std::string &name = model.params[i], &array = model.param_fields->fields[field];
      if (specific[i] && of_parameter[i] == everywhere)
        refuse("to be specific, {} needs an element for each place, and its name in POMP_PLACES", array);
      const std::size_t second = std::min(name.find('_', array.size() + 1), name.size());
      if (!specific[i] && of_parameter[i] != everywhere)
        copies[last_ ? name.substr(0, name.rfind('_')) : array + name.substr(second)].push_back(i);
    }
    for (auto& each : copies) tied.push_back(std::move(each.second));
  }

  std::vector<std::size_t> assign(const BlockOptions& options) {
    if (options.size < 1) refuse("the size of a block is {}, but must be at least 1", options.size);
    std::vector<std::size_t> of_place(places_, everywhere);
    const auto join = [&](std::size_t place) {
      of_place[place] = labels.size() - 1;
      labels.back() += message("{}{}", labels.back().empty() ? "" : "+", place + 1);
    };
    for (const auto& block : options.blocks) {
      if (block.empty()) refuse("a block has no places");
      labels.emplace_back();
      for (const std::int64_t place : block) {
        if (place < 1 || place > static_cast<std::int64_t>(places_))
          refuse("a block has the place {}, but they run from 1 to {}", place, places_);
        if (of_place[static_cast<std::size_t>(place - 1)] != everywhere)
          refuse("place {} is given twice; put it in one block", place);
        join(static_cast<std::size_t>(place - 1));
      }
    }
    for (std::size_t place = 0, left_over = 0; place < places_; ++place) {
      if (of_place[place] != everywhere) continue;
      if (left_over++ % static_cast<std::size_t>(options.size) == 0) labels.emplace_back();
      join(place);
    }
    return of_place;
  }

  bool last_ = false;
  std::size_t places_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
