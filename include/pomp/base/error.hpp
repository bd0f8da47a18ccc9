// The exceptions that the library throws.
#pragma once

#include <stdexcept>
#include <string>

#include <pomp/base/wording.hpp>

namespace pomp {

/// Base of everything the library throws.
class Error : public std::runtime_error {
 public:
  [[gnu::cold, gnu::noinline]] explicit Error(const std::string& draft)
      : std::runtime_error(detail::in_cpp(draft)), draft_(draft) {}

 private:
  /// The message before it was worded for C++. Whatever passes an error on takes this.
  friend std::string draft_of(const Error& error) { return error.draft_.what(); }

  /// Unlike a string, this can be copied without throwing.
  std::runtime_error draft_;
};

/// A file, option or parameter was refused before the run. The command line exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The model misbehaved during a run, or its output could not be written. The command line exits
/// with status 1.
class RunError : public Error {
 public:
  using Error::Error;
};

}  // namespace pomp
