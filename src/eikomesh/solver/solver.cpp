#include "eikomesh/solver/solver.h"

#include "eikomesh/mesh/bisect.h"
#include "eikomesh/solver/leg.h"
#include "eikomesh/solver/reflector.h"
#include "eikomesh/solver/signs.h"

namespace eikomesh {

std::shared_ptr<const Engine> make_engine(std::shared_ptr<const Discretisation> discretisation) {
  const auto make = discretisation->options.scheme == Scheme::festa_falcone ? make_festa_falcone_engine
                    : discretisation->follows_flow                          ? make_flow_engine
                                                                            : make_marching_engine;
  return make(std::move(discretisation));
}

Solver::Solver(const Mesh& mesh, const Medium& medium, const SolverOptions& options)
    : Solver(make_engine(std::make_shared<const Discretisation>(mesh, Coefficients(mesh, medium), options))) {}

Solver::Solver(std::shared_ptr<const Engine> engine) : engine_(std::move(engine)) {
  if (engine_->discretisation()->options.reflect) reflector_ = std::make_shared<const Reflector>(engine_);
}

Solver Solver::refined(const Refinement& finer) const {
  const Discretisation& own = *engine_->discretisation();
  if (std::ssize(finer.parents) != finer.mesh.cell_count() || std::ranges::min(finer.parents) != 0 ||
      std::ranges::max(finer.parents) != own.mesh.cell_count() - 1)
    throw InputError("the refinement is not one of the solver's mesh");
  return Solver(make_engine(
      std::make_shared<const Discretisation>(finer.mesh, own.coefficients.refined(finer.parents), own.options)));
}

Solution Solver::solve(const std::vector<Source>& sources) const { return solve_until(sources, {}); }

Solution Solver::solve_until(const std::vector<Source>& sources, const std::vector<Point>& receivers) const {
  Solution solution =
      reflector_ ? reflector_->solve(sources, receivers) : with_signs(solve_leg(*engine_, sources, receivers));
  if (const auto& progress = engine_->discretisation()->options.progress) progress(1);
  return solution;
}

const Mesh& Solver::mesh() const { return engine_->discretisation()->mesh; }

Scheme Solver::scheme() const { return engine_->discretisation()->options.scheme; }

Solution solve(const Mesh& mesh, const Medium& medium, const std::vector<Source>& sources,
               const SolverOptions& options) {
  return Solver(mesh, medium, options).solve(sources);
}

}  // namespace eikomesh
