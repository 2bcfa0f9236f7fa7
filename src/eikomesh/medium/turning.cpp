#include "eikomesh/medium/turning.h"

#include <Eigen/Eigenvalues>
#include "eikomesh/medium/thresholds.h"

namespace eikomesh {

double turning_ratio(const Mesh& mesh, const SampledMedium& medium) {
  if (medium.is_isotropic() || medium.is_constant_in_cells()) return 1;
  const Velocities& velocities = medium.velocities();
  bool is_diagonal = true;
  for (Index sample = 0; is_diagonal && sample < velocities.size(); ++sample) {
    const Mat<3> velocity = velocities.matrix(sample);
    is_diagonal = velocity(0, 1) == 0 && velocity(0, 2) == 0 && velocity(1, 2) == 0;
  }
  if (is_diagonal) return 1;
  std::vector<bool> turns(velocities.size(), false);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const Mat<3> first = velocities.matrix(medium.sample(cell, 0));
    for (int k = 1; k < mesh.nodes_per_cell() && !medium.is_blocked(cell); ++k) {
      if (is_marked(turns, medium.sample(cell, k))) continue;
      // Symmetric matrices commute if they share their axes.
      const Mat<3> product = first * velocities.matrix(medium.sample(cell, k));
      if ((product - product.transpose()).norm() > threshold::least_turn_of_axes * product.norm())
        turns[medium.sample(cell, k)] = true;
    }
  }
  double ratio = 1;
  for (Index sample = 0; sample < velocities.size(); ++sample) {
    if (!is_marked(turns, sample)) continue;
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen;
    const Eigen::Vector3d speeds = eigen.computeDirect(velocities.matrix(sample), Eigen::EigenvaluesOnly).eigenvalues();
    ratio = std::max(ratio, speeds[0] > 0 ? speeds[2] / speeds[0] : infinity);
  }
  return ratio;
}

}  // namespace eikomesh
