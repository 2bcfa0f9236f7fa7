#pragma once

#include <span>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// The norms cover the nodes where both values are finite, and are NaN if there is none.
struct ErrorNorms {
  double l1 = 0;    ///< The integral of the nodal error, each cell sharing its measure equally among its nodes.
  double linf = 0;  ///< The largest nodal error.
  double mean = 0;  ///< The mean nodal error.

  Index worst_node = no_index;  ///< Where the error is `linf`.

  /// Nodes that the norms cannot cover although they may be wrong: only one value is infinite, or one is NaN.
  Index mismatched = 0;
  Index first_mismatch = no_index;
};

/// Compares two sets of values on the nodes, in which infinity means unreached. Nodes of no cell are ignored.
/// Throws InputError unless each set has one value for each node.
ErrorNorms error_norms(const Mesh& mesh, std::span<const double> computed, std::span<const double> exact);

}  // namespace eikomesh
