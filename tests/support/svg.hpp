#pragma once

#include <cstdlib>
#include <string>
#include <vector>

// Reads a picture back, so that a test can say what it shows.
namespace svg {

struct Point {
  double x, y;
};

/// The vertices of each path whose element has this text, as stroke="#000000". Keys of the legend come first.
inline std::vector<std::vector<Point>> paths(const std::string& picture, const std::string& mark) {
  std::vector<std::vector<Point>> found;
  for (std::size_t at = 0; (at = picture.find("<path", at)) != picture.npos; ++at) {
    const std::string element = picture.substr(at, picture.find('>', at) - at);
    if (element.find(mark) == element.npos) continue;
    found.emplace_back();
    for (std::size_t i = element.find(" d=\""); (i = element.find_first_of("ML", i + 1)) != element.npos;) {
      char* end = nullptr;
      const double x = std::strtod(&element[i + 1], &end);
      found.back().push_back({x, std::strtod(end, nullptr)});
    }
  }
  return found;
}

/// Where a value lies on the first panel's linear y axis, judged by two of its tick labels.
inline double height_of(const std::string& picture, double value) {
  std::vector<Point> ticks;  // a label's value, and its height
  const std::string mark = "text-anchor=\"end\">";
  for (std::size_t at = picture.find(mark); ticks.size() < 2; at = picture.find(mark, at + 1))
    ticks.push_back(
        {std::atof(&picture.at(at + mark.size())), std::atof(&picture.at(picture.rfind(" y=\"", at) + 4)) - 4});
  return ticks[0].y + (value - ticks[0].x) * (ticks[1].y - ticks[0].y) / (ticks[1].x - ticks[0].x);
}

}  // namespace svg
