// A hash that is the same on every machine, for seeds and checkpoints.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include <pomp/io/csv_writer.hpp>
#include <pomp/io/numbers.hpp>

namespace pomp::detail {

/// FNV-1a (Fowler, Noll and Vo) over text. Numbers go in as text too.
class Fingerprint {
 public:
  void add(std::string_view text) {
    for (const char c : text) hash_ = (hash_ ^ static_cast<unsigned char>(c)) * prime;
    // A zero byte ends each text, so that "ab", "c" differs from "a", "bc".
    hash_ *= prime;
  }
  void add(std::span<const double> values) {
    for (const double value : values) add(number_text(value));
  }
  std::uint64_t value() const { return hash_; }

 private:
  static constexpr std::uint64_t prime = 0x100000001b3;
  static constexpr std::uint64_t offset_basis = 0xcbf29ce484222325;

  std::uint64_t hash_ = offset_basis;
};

}  // namespace pomp::detail
