// Turns values into bytes and back, so that they can cross between the processes of a team.
#pragma once

#include <cstddef>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <pomp/parallel/team.hpp>

namespace pomp::detail {

/// Appends the bytes of each value that it is called with.
struct Packer {
  template <class T>
  void operator()(T& value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (requires { value.size(); }) {
      std::size_t size = value.size();
      (*this)(size);
      for (auto& element : value) (*this)(element);
    } else {
      value.each_field([this](auto&... fields) { ((*this)(fields), ...); });
    }
  }

  std::string bytes;
};

/// Reads back what a Packer wrote, in the same order, from the front of its bytes.
struct Unpacker {
  template <class T>
  void operator()(T& value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      std::memcpy(&value, bytes.data(), sizeof value);
      bytes.remove_prefix(sizeof value);
    } else if constexpr (requires { value.size(); }) {
      std::size_t size = 0;
      (*this)(size);
      value.resize(size);
      for (auto& element : value) (*this)(element);
    } else {
      value.each_field([this](auto&... fields) { ((*this)(fields), ...); });
    }
  }

  std::string_view bytes;
};

/// A number, a string, a vector of packable values, or a struct whose `each_field(visit)` calls
/// visit(fields...).
template <class T>
concept Packable = std::is_arithmetic_v<T> || requires(T value) { value.resize(0); } ||
                   requires(T value) { value.each_field([](auto&...) {}); };

/// What `make` gives on each process, joined in the order of their ranks.
template <Packable T>
std::vector<T> gather_values(const Ranks& ranks, const std::function<std::vector<T>()>& make) {
  if (ranks.size == 1) return make();
  const auto packed = [&] {
    Packer packer;
    for (T& value : make()) packer(value);
    return packer.bytes;
  };
  std::vector<T> all;
  for (const std::string& bytes : ranks.gather(packed)) {
    Unpacker unpacker{bytes};
    while (!unpacker.bytes.empty()) unpacker(all.emplace_back());
  }
  return all;
}

}  // namespace pomp::detail
