// Loading compiled code while the program runs.
#pragma once

#include <algorithm>
#include <string>

#ifdef _WIN32
#include <pomp/platform/windows_calls.hpp>
#else
#include <dlfcn.h>
#endif

namespace pomp::detail {

/// A library whose symbols stay apart from those of others. It is never unloaded, so what it gave
/// out stays valid after this object has gone.
class SharedLibrary {
 public:
  explicit SharedLibrary(const std::string& path) {
#ifdef _WIN32
    std::wstring name = windows::wide(path);
    std::replace(name.begin(), name.end(), L'/', L'\\');
    handle_ = windows::load_library(name.c_str());
    if (handle_ == nullptr) {
      const std::error_code error = windows::last_error();
      failure_ = path + ": " + error.message();
    }
#else
    handle_ = ::dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
    if (handle_ == nullptr) failure_ = ::dlerror();
#endif
  }

  bool loaded() const { return handle_ != nullptr; }

  /// Why it was not loaded, in the system's words.
  const std::string& failure() const { return failure_; }

  /// The extern "C" function of that name in a loaded library, or null: function<int()>("name").
  template <class Signature>
  Signature* function(const char* name) const {
#ifdef _WIN32
    return reinterpret_cast<Signature*>(windows::library_function(handle_, name));
#else
    return reinterpret_cast<Signature*>(::dlsym(handle_, name));
#endif
  }

 private:
  void* handle_ = nullptr;
  std::string failure_;
};

}  // namespace pomp::detail
