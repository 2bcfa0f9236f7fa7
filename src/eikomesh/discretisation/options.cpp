#include "eikomesh/discretisation/options.h"

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

constexpr std::array<std::string_view, 4> scheme_names{"auto", "second-order", "first-order", "festa-falcone"};

}  // namespace

std::string_view scheme_name(Scheme scheme) { return scheme_names.at(static_cast<std::size_t>(scheme)); }

Scheme scheme_from_name(std::string_view name) {
  for (std::size_t i = 0; i < scheme_names.size(); ++i) {
    if (scheme_names[i] == name) return static_cast<Scheme>(i);
  }
  throw InputError(message("there is no scheme '", name, "'; use auto, second-order, first-order or festa-falcone"));
}

}  // namespace eikomesh
