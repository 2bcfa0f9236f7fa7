#pragma once

// One solve with straight steps, whose steps can be taken again for their partial derivatives.

#include "eikomesh/solver/adjoint/parameters.h"
#include "eikomesh/solver/adjoint/partials.h"
#include "eikomesh/solver/solution.h"
#include "eikomesh/sources/source.h"

namespace eikomesh {

/// It nudges a medium and stencils of its own, so each thread needs one.
class Replay {
 public:
  virtual ~Replay() = default;

  /// Replaces the solve before it. Returns what Solver::solve_until would, but for the gradients that are not known.
  virtual const Solution& solve(const Source& source, const std::vector<Point>& receivers) = 0;

  /// These append the partials of a reached node's state, and of the time at a point.
  virtual void linearise_node(Index node, std::vector<Partial>& partials) = 0;
  virtual void linearise_reading(const Point& point, std::vector<Partial>& partials) = 0;
};

std::unique_ptr<Replay> make_replay(const Parameters& parameters, std::shared_ptr<Discretisation> own,
                                    bool moves_sources);

}  // namespace eikomesh
