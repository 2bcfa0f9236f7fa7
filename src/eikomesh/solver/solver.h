#pragma once

#include <memory>
#include <vector>

#include "eikomesh/discretisation/options.h"
#include "eikomesh/medium/medium.h"
#include "eikomesh/solver/solution.h"
#include "eikomesh/sources/source.h"

namespace eikomesh {

class Engine;
class Reflector;
struct Refinement;

/// Solves |sigma^T grad u| = f on one mesh and medium, for any number of sets of sources.
class Solver {
 public:
  /// Samples and checks the medium, and builds the stencils. Throws InputError for a bad coefficient or option, and
  /// for a Sigma_0 that sigma can cross.
  Solver(const Mesh& mesh, const Medium& medium, const SolverOptions& options = {});

  /// For the library's own use.
  explicit Solver(std::shared_ptr<const Engine> engine);
  const Engine& engine() const { return *engine_; }

  /// The same medium and options on a refinement of the mesh. Fields on cells and nodes stay those of the first mesh,
  /// so nothing is lost in carrying them over. Throws InputError if it is another mesh's refinement.
  Solver refined(const Refinement& finer) const;

  /// Fires all the sources together. Several threads may call it at once.
  /// Throws InputError if there is no source or one misses the mesh, and ConvergenceError.
  Solution solve(const std::vector<Source>& sources) const;

  /// As `solve`, but the front may stop once u is final at these points; nodes beyond them may be left unreached.
  Solution solve_until(const std::vector<Source>& sources, const std::vector<Point>& receivers) const;

  const Mesh& mesh() const;

  /// Never automatic.
  Scheme scheme() const;

 private:
  std::shared_ptr<const Engine> engine_;
  std::shared_ptr<const Reflector> reflector_;
};

/// Sets up a Solver and uses it once.
Solution solve(const Mesh& mesh, const Medium& medium, const std::vector<Source>& sources,
               const SolverOptions& options = {});

}  // namespace eikomesh
