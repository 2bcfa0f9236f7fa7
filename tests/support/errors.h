#pragma once

#include <string>

#include "eikomesh/error.h"

namespace eikomesh::testing {

/// The message of the InputError that an action throws, or "nothing was thrown".
template <typename Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace eikomesh::testing

/// Checks that a statement throws an InputError whose message contains `words`.
#define CHECK_REFUSED(words, ...)                                               \
  do {                                                                          \
    const std::string said = eikomesh::testing::refusal([&] { __VA_ARGS__; });  \
    BOOST_CHECK_MESSAGE(said.find(words) != std::string::npos, "got: " + said); \
  } while (false)
