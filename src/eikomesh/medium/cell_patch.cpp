#include "eikomesh/medium/cell_patch.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/interface_masks.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh {

namespace {

/// A patch grows until noise in the data is magnified by no more than this. Half a star of triangles gives 3, and with
/// its neighbours under 2.
constexpr double most_magnification = 2.5;

/// Enough for the corner of a block. A wider patch would add more error from curvature than it takes away.
constexpr int most_layers = 3;

/// The slope along an axis is left out if it would magnify noise by more, as across a row of single cells.
constexpr double farthest_extrapolation = 10;

/// The same for the normal of a surface. It matters at a crease, where the centroids surround the node; on a smooth
/// surface it would only fit the curvature.
constexpr double farthest_extrapolation_off_surface = 1;

/// An axis with a smaller share of the centroids' variance is rounding.
constexpr double least_variance = 1e-14;

}  // namespace

CellPatch::CellPatch(Mesh mesh, std::vector<Index> sides)
    : mesh_(std::move(mesh)), sides_(std::move(sides)), interface_masks_(interface_masks(mesh_)) {
  mesh_.topology().tabulate_neighbours();
}

void CellPatch::add_neighbours(Index cell, Index node) {
  for (int facet = 0; facet < mesh_.nodes_per_cell() && sides_[cell] != no_index; ++facet) {
    if (mesh_.cell(cell)[facet] == node || (interface_masks_[cell] >> facet & 1) != 0) continue;
    const Index beyond = mesh_.topology().neighbour(cell, facet);
    if (beyond == no_index || sides_[beyond] != sides_[cell]) continue;
    if (std::ranges::find(cells_, beyond) == cells_.end()) cells_.push_back(beyond);
  }
}

void CellPatch::gather(Index node, Index cell) {
  cells_ = {cell};
  for (own_count_ = 0; own_count_ < cells_.size(); ++own_count_) add_neighbours(cells_[own_count_], node);
  find_axes(mesh_.point(node));
  std::size_t next = 0;
  for (int layer = 0; layer < most_layers && !is_sound(); ++layer) {
    for (const std::size_t last = cells_.size(); next < last; ++next) add_neighbours(cells_[next], no_index);
    find_axes(mesh_.point(node));
  }
}

void CellPatch::find_axes(const Point& node) {
  centroids_.clear();
  Vec<3> mean = Vec<3>::Zero();
  for (const Index cell : cells_) mean += centroids_.emplace_back(to_vec(centroid(mesh_, cell)) - to_vec(node));
  mean /= static_cast<double>(cells_.size());
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (Vec<3>& offset : centroids_) {
    offset -= mean;
    scatter += offset * offset.transpose();
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(scatter);
  Mat<3> to_axes = Mat<3>::Zero();
  axes_ = 0;
  for (int k = 0; k < 3; ++k) {
    const double variance = eigen.eigenvalues()[2 - k];
    if (!(variance > least_variance * scatter.trace())) break;
    const Vec<3> axis = eigen.eigenvectors().col(2 - k) / std::sqrt(variance);
    double magnification = 0;
    for (const Vec<3>& offset : centroids_) magnification += std::abs(axis.dot(offset) * axis.dot(mean));
    if (magnification > (k < mesh_.dimension() ? farthest_extrapolation : farthest_extrapolation_off_surface)) continue;
    to_axes.row(axes_++) = axis;
  }
  for (Vec<3>& offset : centroids_) offset = to_axes * offset;
  node_ = -to_axes * mean;
}

bool CellPatch::is_sound() const {
  double magnification = 0;
  for (const Vec<3>& offset : centroids_) magnification += std::abs(1.0 / cells_.size() + node_.dot(offset));
  return axes_ >= mesh_.dimension() && is_overdetermined() && magnification <= most_magnification;
}

CellPatch::Fit CellPatch::fit(std::span<const double> values) const {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / values.size();
  Vec<3> slope = Vec<3>::Zero();
  for (std::size_t i = 0; i < values.size(); ++i) slope += (values[i] - mean) * centroids_[i];
  double residual = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    residual = std::max(residual, std::abs(mean + slope.dot(centroids_[i]) - values[i]));
  }
  return {mean + slope.dot(node_), residual};
}

}  // namespace eikomesh
