#pragma once

#include <pomp/pomp.hpp>
#include <string>
#include <vector>

/// Collects the warnings of the models whose options it makes.
struct Heard {
  pomp::PompOptions in(pomp::PompOptions options = {.t0 = 0, .dt = 1}) {
    options.warn = [this](const std::string& text) { texts.push_back(text); };
    return options;
  }

  /// Those since the last call, a line each.
  std::string take() {
    std::string lines;
    for (const std::string& text : texts) lines += text + '\n';
    texts.clear();
    return lines;
  }

  std::vector<std::string> texts;
};
