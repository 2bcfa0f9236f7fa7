#include "eikomesh/solver/engine.h"

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/solver/flow_interpolant.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Where sigma lacks a direction, u is too steep across it for the cells, and only a point source's own rays are sure.
template <std::size_t N>
void warn_of_missing_rays(const Mesh& mesh, const FlowInterpolant<N>& interpolant, Warnings& warnings) {
  std::vector<Index> missed;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    const Jet& jet = interpolant.flow().field[node];
    if (jet.centre > -infinity && jet.u > jet.centre && !interpolant.is_direct(node)) missed.push_back(node);
  }
  if (missed.empty()) return;
  warnings.push_back(message("sigma has only two directions, and ", missed.size(), " of ", mesh.node_count(),
                             " nodes have no ray from their source, as at ", mesh.point(missed[0]),
                             "; u can be a quarter early at those, so check it on a finer mesh"));
}

template <std::size_t N>
class FlowEngine : public Engine {
 public:
  explicit FlowEngine(std::shared_ptr<const Discretisation> shared)
      : Engine(std::move(shared)),
        rays_(std::make_shared<const RayMedium<N>>(discretisation()->mesh, discretisation()->medium)) {}

  Solution run(std::shared_ptr<const InitialFront> initial, std::span<const Index> wanted,
               UpwindGraph* upwind) const override {
    const SolverOptions& options = discretisation()->options;
    const auto interpolant = std::make_shared<FlowInterpolant<N>>(
        discretisation(), initial, rays_, options.tolerance.value_or(threshold::flow_tolerance));
    FlowMarch<N> march(*discretisation(), interpolant->flow(), wanted, upwind);
    march.run();

    Solution solution;
    for (Index node = 0; node < discretisation()->mesh.node_count(); ++node) {
      const Jet& jet = interpolant->flow().field[node];
      solution.u.push_back(jet.u);
      solution.gradient.push_back(to_point(jet.gradient));
      solution.source.push_back(jet.source);
    }
    solution.visits_per_node = march.visits_per_node();
    solution.first_order_share = options.scheme == Scheme::second_order ? march.straight_share() : 1;
    if (discretisation()->lacks_rank) warn_of_missing_rays(discretisation()->mesh, *interpolant, solution.warnings);
    solution.reader = interpolant;
    return solution;
  }

 private:
  std::shared_ptr<const RayMedium<N>> rays_;
};

}  // namespace

std::shared_ptr<const Engine> make_flow_engine(std::shared_ptr<const Discretisation> discretisation) {
  if (discretisation->mesh.dimension() == 2) return std::make_shared<const FlowEngine<3>>(std::move(discretisation));
  return std::make_shared<const FlowEngine<4>>(std::move(discretisation));
}

}  // namespace eikomesh
