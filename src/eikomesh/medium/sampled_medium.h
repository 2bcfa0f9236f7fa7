#pragma once

#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/medium/cell_velocity.h"

namespace eikomesh {

/// A medium as the solver sees it: the velocity matrix is a CellVelocity in each cell, and may jump from cell to cell.
/// Each corner of a cell refers to a sample; where the medium is continuous, the cells at a node share one.
class SampledMedium {
 public:
  /// Throws InputError for a coefficient that is not allowed, naming the place.
  SampledMedium(const Mesh& mesh, Coefficients& coefficients, Warnings& warnings);
  SampledMedium(const SampledMedium&) = delete;
  SampledMedium& operator=(const SampledMedium&) = delete;

  const Velocities& velocities() const { return velocities_; }
  bool is_isotropic() const { return velocities_.is_isotropic(); }
  bool has_drift() const { return velocities_.has_drift(); }
  bool is_uniform() const { return layout_ == Layout::uniform; }
  bool is_constant_in_cells() const { return layout_ == Layout::uniform || layout_ == Layout::by_cell; }

  /// Whether the corners' samples tell all: the velocity is linear in every cell.
  bool is_linear() const { return has_linear_slowness_.empty(); }

  /// Calls `work.operator()<N, Velocity>()` with the number of a cell's corners, and double or Mat<3>.
  template <typename Work>
  decltype(auto) with_types(const Work& work) const {
    if (is_isotropic())
      return corners_ == 3 ? work.template operator()<3, double>() : work.template operator()<4, double>();
    return corners_ == 3 ? work.template operator()<3, Mat<3>>() : work.template operator()<4, Mat<3>>();
  }

  template <std::size_t N, typename Velocity>
  CellVelocity<N, Velocity> in_cell(Index cell) const {
    auto result = CellVelocity<N, Velocity>::through(corner_velocities<N, Velocity>(cell), has_linear_slowness(cell));
    for (int edge = 0; !is_linear() && edge < result.edges; ++edge) {
      result.bulges[edge] = bulges_.get<Velocity>(static_cast<std::size_t>(cell) * result.edges + edge);
    }
    return result;
  }

  Index sample(Index cell, int corner) const {
    if (layout_ == Layout::uniform) return 0;
    return layout_ == Layout::by_cell ? cell : corner_samples_[static_cast<std::size_t>(cell) * corners_ + corner];
  }

  /// Those of all corners, which may be put in `room`.
  template <std::size_t Corners>
  const Index* samples(Index cell, std::array<Index, Corners>& room) const {
    if (layout_ == Layout::by_corner) return &corner_samples_[cell * Corners];
    room.fill(layout_ == Layout::by_cell ? cell : 0);
    return room.data();
  }

  /// Starts to fetch what a step across a cell to a node is likely to read. `cell` may be out of range.
  [[gnu::always_inline]] void prefetch(Index node, Index cell) const {
    if (is_uniform()) return;
    if (node < node_samples_) velocities_.prefetch(node);
    if (is_sampled_at_nodes() || cell >= mesh_.cell_count()) return;
    layout_ == Layout::by_cell ? velocities_.prefetch(cell) : __builtin_prefetch(&corner_samples_[cell * corners_]);
  }

  /// The sample that a cell has at one of its nodes.
  Index sample_at(Index cell, Index node) const;

  /// If true, all the node's cells share one sample there. If false, they may still agree.
  bool has_one_sample_at(Index node) const {
    return is_uniform() || (node < node_samples_ && !is_marked(is_split_, node));
  }

  /// Whether the medium is continuous, so that each node is its own sample.
  bool is_sampled_at_nodes() const { return node_samples_ > 0 && own_corner_samples_.empty(); }

  /// The node's own value where it has one, else that of its fastest cell. no_index if all its cells are blocked.
  Index node_sample(Index node) const;

  /// Whether two samples at one node are the same but for rounding.
  bool agree(Index a, Index b) const { return a == b || velocities_.contrast(a, b) < threshold::rounding_contrast; }

  Mat<3> velocity(Index cell, const Weights& weights) const;
  Mat<3> centre_velocity(Index cell) const;

  /// That of drift.h, which is linear in each cell. Zero without a drift.
  Vec<3> one_form(Index cell, const Weights& weights) const;
  LocalCost centre_cost(Index cell) const;

  /// The cost of the straight `step` between two places in a cell, for a path on its way back to the source.
  double chord_cost(Index cell, const Weights& from, const Weights& to, const Vec<3>& step) const;

  /// Bounds on the cost of a step d anywhere in a cell, over |slowness d|. They are sharp where the medium is constant.
  std::pair<double, double> cost_range(Index cell, const Mat<3>& slowness) const;

  /// Marks the obstacles. Empty if there are none.
  const std::vector<bool>& blocked() const { return blocked_; }
  bool is_blocked(Index cell) const { return !blocked_.empty() && is_marked(blocked_, cell); }

  /// f / speed at the centroids.
  const std::vector<double>& cell_slowness() const { return cell_slowness_; }

  /// All the numbers that it is made of, in one list: each sample's, and then each bulge's. Derivatives are taken by
  /// these.
  std::size_t number_count() const { return bulge_numbers(mesh_.cell_count()); }
  std::size_t sample_numbers(Index sample) const { return static_cast<std::size_t>(sample) * velocities_.width(); }
  /// The first of a cell's, which end where the next cell's start.
  std::size_t bulge_numbers(Index cell) const {
    return sample_numbers(velocities_.size()) + (is_linear() ? 0 : cell * edge_count(corners_) * bulges_.width());
  }
  double& number(std::size_t place);
  bool has_linear_slowness(Index cell) const { return !is_linear() && has_linear_slowness_[cell] != 0; }

 private:
  enum class Layout { uniform, by_cell, by_corner };

  /// Returns the cells at nodes where the medium may jump, in ascending order.
  std::vector<Index> sample_nodes(Coefficients& coefficients);
  void sample_cells(Coefficients& coefficients);
  void sample_drift(Coefficients& coefficients);
  void sample_corners(Coefficients& coefficients, Warnings& warnings);
  void fit_continuous_cells(Coefficients& coefficients, std::span<const Index> jumps, Velocities& all_centres,
                            std::vector<Index>& apart, Velocities& their_centres);
  void keep_centres(Index first, const Velocities& centres, Velocities& all) const;
  void sample_inside(Coefficients& coefficients, const Velocities& centres, std::span<const Index> cells,
                     Warnings& warnings);
  bool is_continuous_at_corners(Index cell, const Velocities& inside, Index first) const;
  void average_around(Coefficients& coefficients, std::span<const Index> cells);
  void take_own_samples(Index cell, const Velocities& inside, Index first, const Mat<3>& centre, bool is_smooth);
  bool stops_at_a_corner(Index cell, const Velocities& inside, Index first, double centre) const;
  void block(Index cell);

  // In bulges.cpp.
  void allow_bulges();
  void drop_bulges(Index cell, bool linear_slowness);
  /// `centres` has a value for every cell. Returns which of the wanted cells were fitted.
  std::vector<char> fit_shared_edges(Coefficients& coefficients, const Velocities& centres,
                                     const std::vector<bool>& is_wanted);
  /// For cells with samples of their own. `centres` has a value for each of them.
  void fit_inner_edges(Coefficients& coefficients, const Velocities& centres, std::span<const Index> cells);
  template <std::size_t N, typename Velocity, typename Fitter, typename ValueAt>
  bool fit_cell(const Fitter& fitter, Index cell, const Velocity& centre, const ValueAt& value_at);

  template <std::size_t N, typename Velocity>
  std::array<Velocity, N> corner_velocities(Index cell) const {
    std::array<Velocity, N> values;
    for (std::size_t k = 0; k < N; ++k) values[k] = velocities_.get<Velocity>(sample(cell, k));
    return values;
  }

  Mesh mesh_;
  int corners_;
  Layout layout_ = Layout::uniform;
  Velocities velocities_;
  Velocities bulges_;                      ///< For each cell and edge. Empty if the medium is linear.
  std::vector<char> has_linear_slowness_;  ///< For each cell. Empty likewise.
  Index node_samples_ = 0;                 ///< The first samples are those at the nodes, if there are any.
  std::vector<Index> own_corner_samples_;
  std::span<const Index> corner_samples_;  ///< The mesh's cells, until a cell needs samples of its own.
  std::vector<bool> on_cut_;
  std::vector<bool> is_split_;
  std::vector<bool> blocked_;
  std::vector<double> cell_slowness_;
};

}  // namespace eikomesh
