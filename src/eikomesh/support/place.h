#pragma once

#include <string>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

/// Where something is written, as in "front.toml:12: equation.f".
struct Place {
  std::string text{};

  template <typename... Parts>
  std::string say(const Parts&... parts) const {
    return message(text, ": ", parts...);
  }

  template <typename... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw InputError(say(parts...));
  }

  /// Runs an action, and puts this place in front of any InputError that it throws.
  template <typename Action>
  auto blame(Action action) const {
    try {
      return action();
    } catch (const InputError& error) {
      refuse(error.what());
    }
  }
};

}  // namespace eikomesh
