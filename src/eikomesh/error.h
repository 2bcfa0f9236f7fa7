#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace eikomesh {

/// Base of every exception that the library throws. The command exits with status 1.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller's data, file or arguments are at fault. The command exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// An iteration stopped short of its tolerance.
class ConvergenceError : public Error {
 public:
  using Error::Error;
};

/// Sentences about things that did not stop the work but that the user should know.
using Warnings = std::vector<std::string>;

/// Records a warning, unless the caller passed no list.
inline void warn(Warnings* warnings, std::string text) {
  if (warnings != nullptr) warnings->push_back(std::move(text));
}

}  // namespace eikomesh
