#pragma once

#include <dlfcn.h>
#include <pomp/base/message.hpp>
#include <pomp/base/names.hpp>
#include <pomp/bindings/export.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The models in a compiled library. It is never unloaded, since an older version of a model may still be in use.
inline const std::vector<Export>& exports_of(const std::string& library) {
  void* const handle = ::dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) refuse("cannot load the model, so compile it again: {}", ::dlerror());
  void* const entry = ::dlsym(handle, "pomp_exports");
  const auto* const all =
      entry == nullptr ? nullptr : static_cast<const std::vector<Export>*>(reinterpret_cast<void* (*)()>(entry)());
  if (all == nullptr || all->empty())
    refuse("the file exports no model; end it with a line such as POMP_EXPORT(sir, pomp::Commands<Sir>());");
  if (all->front().made_for != installation)
    refuse("the model was compiled for another installation of this package; compile it again");
  return *all;
}

/// The name may be empty if there is one model.
inline const Export& export_in(const std::string& library, const std::string& name) {
  const std::vector<Export>& all = exports_of(library);
  Names names;
  for (const Export& each : all) names.emplace_back(each.name);
  if (name.empty() && all.size() != 1)
    refuse("there are several models, so give the name of one: {}", comma_list(names));
  return all[name.empty() ? 0 : index_of("model", name, names)];
}

}  // namespace pomp::detail::inline POMP_ABI
