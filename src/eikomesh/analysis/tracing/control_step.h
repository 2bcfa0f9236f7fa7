#pragma once

#include "eikomesh/analysis/tracing/terrain.h"
#include "eikomesh/solver/interpolant.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh::tracing {

/// A move, and u where it ends.
struct ControlStep {
  Move move{};
  double u = infinity;

  double total() const { return u + move.cost; }
};

/// Finds the optimal control by the principle that defines u: the best move is the one whose cost, plus u at its end,
/// is least. Inside a cell that is the direction of -b grad u. At an interface or a wall it gives Snell's law and the
/// runs along them, with no need to know on which side a gradient holds.
class ControlSearch {
 public:
  ControlSearch(const Terrain& terrain, const Solution& solution) : terrain_(terrain), solution_(solution) {}

  /// The best move across a cell at a site, to a place where u is below `level`. Its total is infinite without one.
  ControlStep best_step(const Site& from, double level);

 private:
  /// A face of a cell on which u may be interpolated, and the best move to it if u were linear there.
  struct Target {
    Index cell;
    int count;
    std::array<int, 3> corners;
    Scalars<3> weights;
    double total;
    double margin;  ///< By how much the curvature of u could lower that.
  };

  struct KnownDeflection {
    std::pair<Index, Index> edge{no_index, no_index};
    double deflection = 0;
  };

  template <std::size_t N>
  void add_target(const Site& from, Index cell, const LocalCost& cost, const std::array<int, N>& corners);
  template <std::size_t N>
  ControlStep step_to(const Site& from, const Target& target);
  double deflection(Index cell, int one, int other);

  const Terrain& terrain_;
  const Solution& solution_;
  std::vector<Target> targets_;
  std::array<KnownDeflection, 64> deflections_{};  ///< Of recent edges, since each serves several steps.
};

}  // namespace eikomesh::tracing
