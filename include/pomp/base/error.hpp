#pragma once

#include <stdexcept>

namespace pomp {

/// Base of everything the library throws.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file, option or parameter was refused before the run. The command line exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The model misbehaved during a run, or its output could not be written. The command line exits with status 1.
class RunError : public Error {
 public:
  using Error::Error;
};

}  // namespace pomp
