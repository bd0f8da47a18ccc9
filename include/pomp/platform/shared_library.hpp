// Loading compiled code while the program runs.
#pragma once

#include <dlfcn.h>

#include <string>

namespace pomp::detail {

/// A library whose symbols stay apart from those of others. It is never unloaded, so what it gave
/// out stays valid after this object has gone.
class SharedLibrary {
 public:
  explicit SharedLibrary(const std::string& path)
      : handle_(::dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) {
    if (handle_ == nullptr) failure_ = ::dlerror();
  }

  bool loaded() const { return handle_ != nullptr; }

  /// Why it was not loaded, in the system's words.
  const std::string& failure() const { return failure_; }

  /// The extern "C" function of that name in a loaded library, or null: function<int()>("name").
  template <class Signature>
  Signature* function(const char* name) const {
    return reinterpret_cast<Signature*>(::dlsym(handle_, name));
  }

 private:
  void* handle_;
  std::string failure_;
};

}  // namespace pomp::detail
