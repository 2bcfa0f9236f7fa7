#include "eikomesh/solver/engine.h"

#include "eikomesh/mesh/message.h"
#include "eikomesh/solver/flow/flow_reader.h"

namespace eikomesh {

namespace {

/// The relative error that an unfinished search for a ray may leave in its step. Tenfold less costs a further ray.
constexpr double default_flow_tolerance = 5e-8;

/// Where sigma lacks a direction, u is too steep across it for the cells, and only a point source's own rays are sure.
template <std::size_t N>
void warn_of_missing_rays(const Mesh& mesh, const FlowReader<N>& reader, Warnings& warnings) {
  std::vector<Index> missed;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    const Jet& jet = reader.flow().field[node];
    if (jet.centre > -infinity && jet.u > jet.centre && !reader.is_direct(node)) missed.push_back(node);
  }
  if (missed.empty()) return;
  warnings.push_back(message("sigma has only two directions, and ", missed.size(), " of ", mesh.node_count(),
                             " nodes have no ray from their source, as at ", mesh.point(missed[0]),
                             "; u can be a quarter early at those, so check it on a finer mesh"));
}

template <std::size_t N>
class FlowEngine : public Engine {
 public:
  explicit FlowEngine(std::shared_ptr<const Setting> shared)
      : Engine(std::move(shared)), rays_(std::make_shared<const RayMedium<N>>(setting()->mesh, setting()->medium)) {}

  Solution run(std::shared_ptr<const Start> start, std::span<const Index> wanted) const override {
    const SolverOptions& options = setting()->options;
    const auto reader =
        std::make_shared<FlowReader<N>>(setting(), start, rays_, options.tolerance.value_or(default_flow_tolerance));
    FlowMarch<N> march(*setting(), reader->flow(), wanted);
    march.run();

    Solution solution;
    for (Index node = 0; node < setting()->mesh.node_count(); ++node) {
      const Jet& jet = reader->flow().field[node];
      solution.u.push_back(jet.u);
      solution.gradient.push_back(to_point(jet.gradient));
      solution.source.push_back(jet.source);
    }
    solution.visits_per_node = march.visits_per_node();
    solution.first_order_share = options.scheme == Scheme::second_order ? march.straight_share() : 1;
    if (setting()->lacks_rank) warn_of_missing_rays(setting()->mesh, *reader, solution.warnings);
    solution.reader = reader;
    return solution;
  }

 private:
  std::shared_ptr<const RayMedium<N>> rays_;
};

}  // namespace

std::shared_ptr<const Engine> make_flow_engine(std::shared_ptr<const Setting> setting) {
  if (setting->mesh.dimension() == 2) return std::make_shared<const FlowEngine<3>>(std::move(setting));
  return std::make_shared<const FlowEngine<4>>(std::move(setting));
}

}  // namespace eikomesh
