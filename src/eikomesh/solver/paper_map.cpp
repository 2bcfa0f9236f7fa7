#include "eikomesh/solver/paper_map.h"

#include <algorithm>

#include "eikomesh/marching/sweeping/reachable_sets.h"
#include "eikomesh/marching/sweeping/step_and_scale.h"
#include "eikomesh/scheme/festa_falcone.h"
#include "eikomesh/sources/initial_front.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

struct PaperMap::Parts {
  Parts(std::shared_ptr<const Discretisation> shared, const std::vector<Source>& sources)
      : discretisation(std::move(shared)),
        step(discretisation->options.step.value_or(suggest_parameters(*discretisation).step)),
        reach(*discretisation, step),
        initial(discretisation, sources) {}

  std::shared_ptr<const Discretisation> discretisation;
  double step;
  ReachableSets reach;
  InitialFront initial;
};

PaperMap::PaperMap(const Mesh& mesh, const Medium& medium, const std::vector<Source>& sources, SolverOptions options) {
  options.scheme = Scheme::festa_falcone;
  parts_ = std::make_shared<const Parts>(
      std::make_shared<const Discretisation>(mesh, Coefficients(mesh, medium), std::move(options)), sources);
}

double PaperMap::step() const { return parts_->step; }

std::vector<double> PaperMap::operator()(std::span<const double> w) const {
  const Index nodes = parts_->discretisation->mesh.node_count();
  if (std::ssize(w) != nodes) throw InputError(message("w has ", w.size(), " values for ", nodes, " nodes"));
  std::vector<double> complement(w.size());
  std::ranges::transform(w, complement.begin(), [](double value) { return 1 - value; });
  std::vector<double> mapped(w.size());
  for (Index node = 0; node < nodes; ++node) {
    // The control a = 0 stays on the node.
    mapped[node] = 1 - mapped_value(parts_->reach.highest_foot(node, complement, complement[node]).value, step());
  }
  for (const InitialFront::Seed& seed : parts_->initial.seeds()) mapped[seed.node] = 1 - Kruzkov{}.v_of(seed.arrival.u);
  return mapped;
}

Location PaperMap::foot(Index node, const Point& control) const {
  const Discretisation& discretisation = *parts_->discretisation;
  if (node < 0 || node >= discretisation.mesh.node_count()) throw InputError(message("the mesh has no node ", node));
  const Location place = discretisation.locator.at_node(node);
  const Index sample = discretisation.medium.node_sample(node);
  if (sample == no_index) return place;
  const Velocities& velocities = discretisation.medium.velocities();
  const auto [velocity, drift] = navigation_of(velocities.matrix(sample), velocities.one_form(sample));
  const Vec<3> displacement = -step() * (velocity * to_vec(control) + drift);
  return discretisation.locator.walk(place, to_point(displacement)).location;
}

}  // namespace eikomesh
