#pragma once

#include <vector>

#include "eikomesh/medium/sampled_medium.h"

namespace eikomesh {

/// A cell with N corners, as rays see it.
template <std::size_t N>
struct RayCell {
  /// A square root F of S^2, so that the control is F p and the motion F^T a. Its rows turn with the fibres, whereas
  /// S mixes the fast speed into all its entries, and interpolating those would spoil the slow speed.
  CellVelocity<N, Mat<3>> frame;
  Corners<N> normals;               ///< The gradient of each corner's weight, which points in from the opposite facet.
  std::array<Index, N> neighbours;  ///< The open cell across each facet, or no_index.
  std::array<bool, N> is_on_cut;    ///< Whether a facet is a wall on Sigma_0.
};

template <std::size_t N>
class RayMedium {
 public:
  RayMedium(const Mesh& mesh, const SampledMedium& medium);

  const Mesh& mesh() const { return mesh_; }
  const SampledMedium& medium() const { return medium_; }

  /// Not for a blocked cell.
  const RayCell<N>& cell(Index number) const { return cells_[number]; }

 private:
  const Mesh& mesh_;
  const SampledMedium& medium_;
  std::vector<RayCell<N>> cells_;
};

extern template class RayMedium<3>;
extern template class RayMedium<4>;

}  // namespace eikomesh
