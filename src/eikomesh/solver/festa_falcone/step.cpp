#include "eikomesh/solver/festa_falcone/step.h"

#include <algorithm>

namespace eikomesh {

double choose_step(const Setting& setting) {
  if (setting.options.step) return *setting.options.step;
  // A step of h covers the length h |sigma| / f, so h must carry the unit of f for that to be about one cell.
  double log_speed = 0;
  double total = 0;
  for (Index cell = 0; cell < setting.mesh.cell_count(); ++cell) {
    if (setting.medium.is_blocked(cell)) continue;
    const double weight = cell_measure(setting.mesh, cell);
    log_speed += weight * std::log10(setting.medium.centre_velocity(cell).diagonal().maxCoeff());
    total += weight;
  }
  const double unit = total > 0 ? std::pow(10.0, -std::round(log_speed / total)) : 1;
  return unit * (setting.options.mesh_size ? *setting.options.mesh_size : longest_edge(setting.mesh));
}

}  // namespace eikomesh
