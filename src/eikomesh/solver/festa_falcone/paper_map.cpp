#include "eikomesh/solver/paper_map.h"

#include <algorithm>

#include "eikomesh/mesh/message.h"
#include "eikomesh/solver/festa_falcone/reach.h"
#include "eikomesh/solver/festa_falcone/step.h"
#include "eikomesh/solver/start.h"

namespace eikomesh {

struct PaperMap::Parts {
  Parts(std::shared_ptr<const Setting> shared, const std::vector<Source>& sources)
      : setting(std::move(shared)),
        step(setting->options.step.value_or(suggest_parameters(*setting).step)),
        reach(*setting, step),
        start(setting, sources) {}

  std::shared_ptr<const Setting> setting;
  double step;
  Reach reach;
  Start start;
};

PaperMap::PaperMap(const Mesh& mesh, const Medium& medium, const std::vector<Source>& sources, SolverOptions options) {
  options.scheme = Scheme::festa_falcone;
  parts_ = std::make_shared<const Parts>(
      std::make_shared<const Setting>(mesh, Coefficients(mesh, medium), std::move(options)), sources);
}

double PaperMap::step() const { return parts_->step; }

std::vector<double> PaperMap::operator()(std::span<const double> w) const {
  const Index nodes = parts_->setting->mesh.node_count();
  if (std::ssize(w) != nodes) throw InputError(message("w has ", w.size(), " values for ", nodes, " nodes"));
  std::vector<double> complement(w.size());
  std::ranges::transform(w, complement.begin(), [](double value) { return 1 - value; });
  std::vector<double> mapped(w.size());
  for (Index node = 0; node < nodes; ++node) {
    // The control a = 0 stays on the node.
    mapped[node] = 1 - parts_->reach.highest_foot(node, complement, complement[node]).value / (1 + step());
  }
  for (const Start::Seed& seed : parts_->start.seeds()) mapped[seed.node] = -std::expm1(-seed.arrival.u);
  return mapped;
}

Location PaperMap::foot(Index node, const Point& control) const {
  const Setting& setting = *parts_->setting;
  if (node < 0 || node >= setting.mesh.node_count()) throw InputError(message("the mesh has no node ", node));
  const Location place = setting.locator.at_node(node);
  const Index sample = setting.medium.node_sample(node);
  if (sample == no_index) return place;
  const Vec<3> displacement = -step() * setting.medium.velocities().matrix(sample) * to_vec(control);
  return setting.locator.walk(place, to_point(displacement)).location;
}

}  // namespace eikomesh
