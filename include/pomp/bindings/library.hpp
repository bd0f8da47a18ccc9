// Finding the models in a compiled library.
#pragma once

#include <string>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/base/names.hpp>
#include <pomp/bindings/export.hpp>
#include <pomp/platform/shared_library.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The library is never unloaded, since an older version of a model may still be in use.
inline const std::vector<Export>& exports_of(const std::string& path) {
  const SharedLibrary library(path);
  if (!library.loaded()) {
    refuse("cannot load the model, so compile it again: {}", library.failure());
  }
  const auto entry = library.function<void*()>("pomp_exports");
  const auto* const all =
      static_cast<const std::vector<Export>*>(entry != nullptr ? entry() : nullptr);
  if (all == nullptr || all->empty()) {
    refuse(
        "the file exports no model; end it with a line such as "
        "POMP_EXPORT(sir, pomp::Commands<Sir>());");
  }
  if (all->front().made_for != installation) {
    refuse("the model was compiled for another installation of this package; compile it again");
  }
  return *all;
}

/// Whether a library is there, and suits this installation.
inline bool can_load(const std::string& path) {
  const SharedLibrary library(path);
  if (!library.loaded()) return false;
  const auto entry = library.function<void*()>("pomp_exports");
  const auto* const all =
      static_cast<const std::vector<Export>*>(entry != nullptr ? entry() : nullptr);
  // One that exports nothing is refused later, with the reason.
  return all == nullptr || all->empty() || all->front().made_for == installation;
}

/// The name may be empty if there is one model.
inline const Export& export_in(const std::string& library, const std::string& name) {
  const std::vector<Export>& all = exports_of(library);
  Names names;
  for (const Export& each : all) names.emplace_back(each.name);
  if (!name.empty()) return all[index_of("model", name, names)];
  if (all.size() != 1) {
    refuse("there are several models, so give the name of one: {}", comma_list(names));
  }
  return all.front();
}

}  // namespace pomp::detail::inline POMP_ABI
