// What a model needs to be called from R and Python.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/offering.hpp>
#include <pomp/pomp.hpp>

namespace pomp::inline POMP_ABI {

/// A model with its defaults, for POMP_EXPORT. It takes what a Cli does.
template <PompModel Model>
class Commands : public detail::Offering<Model, Commands<Model>> {
 public:
  explicit Commands(std::string about = {}, const detail::ParamsOf<Model>& params = {},
                    PompOptions options = {}, Model model = {})
      : detail::Offering<Model, Commands>(std::move(about), params, std::move(options),
                                          std::move(model)) {}
};

}  // namespace pomp::inline POMP_ABI

namespace pomp::detail::inline POMP_ABI {

/// Set by pomp_add_bindings. A library that outlives its package may lay its program out in another
/// way.
#ifdef POMP_INSTALLATION
inline constexpr std::uint64_t installation = POMP_INSTALLATION;
#else
inline constexpr std::uint64_t installation = 0;
#endif

/// The program is made on demand: an exception while a library loads would end the interpreter.
struct Export {
  const char* name;
  Program (*make)();
  std::uint64_t made_for = installation;
};

/// The one symbol that a library of models shows.
extern "C" POMP_SHOWN inline void* pomp_exports() {
  static std::vector<Export> all;
  return &all;
}

/// Returns a value so that it can be called to initialise a variable, as the library loads.
inline bool add_export(const Export& added) {
  static_cast<std::vector<Export>*>(pomp_exports())->push_back(added);
  return true;
}

}  // namespace pomp::detail::inline POMP_ABI

/// Makes a model an object in R and Python: POMP_EXPORT(sir, pomp::Commands<Sir>());
#define POMP_EXPORT(name, ...)                              \
  [[maybe_unused]] static const bool pomp_exported_##name = \
      ::pomp::detail::add_export({#name, [] { return program_of(__VA_ARGS__); }})
