// Which block of places each state, observed variable and parameter belongs to.
#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include <pomp/infer/study/options.hpp>
#include <pomp/infer/study/parameter_list.hpp>
#include <pomp/io/cell_text.hpp>
#include <pomp/io/numbers.hpp>

namespace pomp::detail::inline POMP_ABI {

class BlockMap {
 public:
  /// The block of a parameter that is not by place.
  static constexpr std::size_t everywhere = ~std::size_t{0};

  [[gnu::cold]] BlockMap(const ModelFacts& model, const BlockOptions& options) {
    if (model.places == nullptr) {
      refuse(
          "blocks need to know which index of the model's arrays is the place; add "
          "POMP_PLACES(first) or POMP_PLACES(last)");
    }
    if (model.observed.empty()) refuse("the model observes nothing, so there is nothing to filter");
    const Names by_place = read_declaration(model.places);
    of_state = places_in(*model.state_fields, model.state_fields->fields, "state");
    of_observed =
        places_in(*model.observed_fields, model.observed_fields->fields, "observed variable");
    of_parameter = places_in(*model.param_fields, by_place, "parameter");
    tie_shared_parameters(model, options);

    const std::vector<std::size_t> of_place = assign_places(options);
    for (auto* const owners : {&of_state, &of_observed, &of_parameter}) {
      for (std::size_t& owner : *owners) {
        if (owner != everywhere) owner = of_place[owner];
      }
    }
  }

  std::size_t size() const { return labels.size(); }

  std::vector<std::size_t> of_state;
  std::vector<std::size_t> of_observed;
  std::vector<std::size_t> of_parameter;
  /// The places of each block, as "1+2".
  Names labels;
  /// Groups of parameters that are one value, with a copy for each place.
  std::vector<std::vector<std::size_t>> tied;

 private:
  /// Reads the text of POMP_PLACES, and returns the parameters that it names.
  Names read_declaration(std::string_view text) {
    Names words(1);
    for (const char c : text) {
      if (c == ',') {
        words.emplace_back();
      } else if (c != ' ') {
        words.back() += c;
      }
    }
    if (!is_one_of(words.front(), "first last")) {
      refuse("POMP_PLACES starts with first or last, for the index that is the place, but has '{}'",
             words.front());
    }
    place_is_last_ = is_one_of(words.front(), "last");
    return {words.begin() + 1, words.end()};
  }

  /// The place, counted from 1, of an element such as S_2_5 of the array S.
  std::size_t place_of(std::string_view element, const std::string& array) const {
    element.remove_prefix(place_is_last_ ? element.rfind('_') + 1 : array.size() + 1);
    std::size_t place = 0;
    read_whole(take_until(element, '_'), place);
    return place;
  }

  /// The element's name with its place left out.
  std::string without_place(const std::string& element, const std::string& array) const {
    if (place_is_last_) return element.substr(0, element.rfind('_'));
    return array + element.substr(std::min(element.find('_', array.size() + 1), element.size()));
  }

  /// The place of each number of a field list, of which the `chosen` fields must be by place.
  std::vector<std::size_t> places_in(const Layout& layout, const Names& chosen, const char* kind) {
    std::vector<std::size_t> owners(layout.names.size(), everywhere);
    for (const std::string& name : chosen) {
      const std::size_t field = index_of(kind, name, layout.fields);
      const std::size_t begin = field == 0 ? 0 : layout.ends[field - 1];
      const std::size_t end = layout.ends[field];
      if (layout.names[begin] == name) {
        refuse("the {} {} is no array, but under POMP_PLACES it needs an element for each place",
               kind, name);
      }
      for (std::size_t i = begin; i < end; ++i) owners[i] = place_of(layout.names[i], name) - 1;
      const std::size_t count = owners[end - 1] + 1;
      if (places_ != 0 && count != places_) {
        const char* const position = place_is_last_ ? "last" : "first";
        refuse(
            "the {} index of the {} {} runs to {}, but there are {} places; put the place {} in "
            "every array",
            position, kind, name, count, places_, position);
      }
      places_ = count;
    }
    return owners;
  }

  void tie_shared_parameters(const ModelFacts& model, const BlockOptions& options) {
    const std::vector<bool> specific = specific_parameters(model, options.specific);
    std::map<std::string, std::vector<std::size_t>> copies;
    std::size_t field = 0;
    for (std::size_t i = 0; i < specific.size(); ++i) {
      if (i == model.param_fields->ends[field]) ++field;
      const std::string& array = model.param_fields->fields[field];
      const bool by_place = of_parameter[i] != everywhere;
      if (specific[i] && !by_place) {
        refuse("to be specific, {} needs an element for each place, and its name in POMP_PLACES",
               array);
      }
      if (by_place && !specific[i]) copies[without_place(model.params[i], array)].push_back(i);
    }
    for (auto& each : copies) tied.push_back(std::move(each.second));
  }

  /// Returns the block of each place.
  std::vector<std::size_t> assign_places(const BlockOptions& options) {
    if (options.size < 1) refuse("the size of a block is {}, but must be at least 1", options.size);
    std::vector<std::size_t> of_place(places_, everywhere);
    const auto join_last_block = [&](std::size_t place) {
      of_place[place] = labels.size() - 1;
      labels.back() += message("{}{}", labels.back().empty() ? "" : "+", place + 1);
    };
    for (const auto& block : options.blocks) {
      if (block.empty()) refuse("a block has no places");
      labels.emplace_back();
      for (const std::int64_t place : block) {
        if (place < 1 || place > static_cast<std::int64_t>(places_)) {
          refuse("a block has the place {}, but they run from 1 to {}", place, places_);
        }
        const auto index = static_cast<std::size_t>(place - 1);
        if (of_place[index] != everywhere) {
          refuse("place {} is given twice; put it in one block", place);
        }
        join_last_block(index);
      }
    }
    std::size_t left_over = 0;
    for (std::size_t place = 0; place < places_; ++place) {
      if (of_place[place] != everywhere) continue;
      if (left_over % static_cast<std::size_t>(options.size) == 0) labels.emplace_back();
      join_last_block(place);
      ++left_over;
    }
    return of_place;
  }

  bool place_is_last_ = false;
  std::size_t places_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
