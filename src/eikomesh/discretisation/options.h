#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include <string>
#include "eikomesh/support/point.h"

namespace eikomesh {

enum class Scheme {
  automatic,  ///< second_order, unless sigma lacks full rank over a region: then festa_falcone.
  second_order,
  first_order,
  festa_falcone,
};

/// "auto", "second-order", "first-order" or "festa-falcone".
std::string_view scheme_name(Scheme scheme);

/// Throws InputError, listing the names, for any other text.
Scheme scheme_from_name(std::string_view name);

struct SolverOptions {
  Scheme scheme = Scheme::automatic;

  /// festa-falcone: bound on the residual of the paper's map. The other schemes: the relative change of a node's value
  /// that is too small to pass on.
  std::optional<double> tolerance{};

  /// Nodes with a larger value are left unreached.
  double max_value = infinity;

  /// festa-falcone: the step h, in units of u. By default `mesh_size` times the typical f / |sigma|, which
  /// counts as 1 in the paper's tests.
  std::optional<double> step{};

  /// festa-falcone: the dx that the default step is taken from. By default the longest edge.
  std::optional<double> mesh_size{};

  /// festa-falcone: the scheme is applied to u / scale. By default about the time to cross the mesh, which counts as 1
  /// in the paper's tests. One below the step or the time to cross a cell is refused.
  std::optional<double> scale{};

  /// Called now and then with the fraction done, on the thread that called solve. It may throw to abandon the solve.
  std::function<void(double)> progress{};

  /// The name or number of a group of facets. u is then the time of the wave that goes there, and returns on the
  /// sources' side.
  std::optional<std::string> reflect{};
};

}  // namespace eikomesh
