#include "eikomesh/medium/ray_medium.h"

#include <Eigen/LU>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/mesh/weight_gradients.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

/// Turns each value of S so that its rows lie nearest to those at the centroid: the Procrustes problem, to first order.
/// Any rotation leaves the medium as it is, so this one need only vary smoothly.
template <std::size_t N>
CellVelocity<N, Mat<3>> aligned_frame(const CellVelocity<N, Mat<3>>& velocity) {
  Scalars<N> middle;
  middle.fill(1.0 / N);
  Mat<3> centre = velocity.at(middle);
  centre /= centre.trace();
  const Mat<3> square = centre * centre;
  const Mat<3> compliance = ((square.trace() + 1e-12) * Mat<3>::Identity() - square).inverse();
  const auto aligned = [&](const Mat<3>& value) -> Mat<3> {
    if (!(value.trace() > 0)) return value;
    const Mat<3> product = centre * value / value.trace();
    const Vec<3> half =
        compliance / 2 *
        Vec<3>(product(2, 1) - product(1, 2), product(0, 2) - product(2, 0), product(1, 0) - product(0, 1));
    Mat<3> cross;
    cross << 0, -half[2], half[1], half[2], 0, -half[0], -half[1], half[0], 0;
    return value + 2 / (1 + half.squaredNorm()) * (cross + cross * cross) * value;  // Cayley's rotation.
  };
  CellVelocity<N, Mat<3>> frame = velocity;
  for (Mat<3>& corner : frame.corners) corner = aligned(corner);
  for (int edge = 0; edge < frame.edges; ++edge) {
    const auto [i, j] = simplex_edges[edge];
    const Mat<3> halfway = (velocity.corners[i] + velocity.corners[j]) / 2 + velocity.bulges[edge] / 4;
    // Without a sample there, the middle of the edge knows no better than its ends.
    if (!velocity.bulges[edge].isZero(0))
      frame.bulges[edge] = 4 * aligned(halfway) - 2 * (frame.corners[i] + frame.corners[j]);
  }
  return frame;
}

}  // namespace

template <std::size_t N>
RayMedium<N>::RayMedium(const Mesh& mesh, const SampledMedium& medium) : mesh_(mesh), medium_(medium) {
  reserve_large(cells_, mesh.cell_count());
  cells_.resize(mesh.cell_count());
  mesh.topology().tabulate_neighbours();
  const std::vector<bool> on_cut = nodes_on_cut(mesh);
  for_each_block(mesh.cell_count(), [&](Index first, Index last) {
    for (Index number = first; number < last; ++number) {
      if (medium.is_blocked(number)) continue;
      RayCell<N>& cell = cells_[number];
      cell.frame = aligned_frame(medium.in_cell<N, Mat<3>>(number));
      const Mat<3> gradients = weight_gradients(mesh, number);
      const auto nodes_cut =
          std::ranges::count_if(mesh.cell(number), [&](Index node) { return is_marked(on_cut, node); });
      for (std::size_t k = 0; k < N; ++k) {
        cell.normals[k] = k == 0 ? Vec<3>(-gradients.rowwise().sum()) : Vec<3>(gradients.col(k - 1));
        const Index next = mesh.topology().neighbour(number, k);
        cell.neighbours[k] = next == no_index || medium.is_blocked(next) ? no_index : next;
        cell.is_on_cut[k] = next == no_index && nodes_cut - (is_marked(on_cut, mesh.cell(number)[k]) ? 1 : 0) == N - 1;
      }
    }
  });
}

template class RayMedium<3>;
template class RayMedium<4>;

}  // namespace eikomesh
