#include "eikomesh/solver/estimate/distribution.h"

#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/estimate/flattening.h"
#include "eikomesh/support/parallel.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {
namespace {

class Distributor {
 public:
  Distributor(const Interpolant& interpolant, const Solution& solution, std::span<const Provenance> provenances,
              std::span<const CellResidual> residuals)
      : interpolant_(interpolant),
        solution_(solution),
        mesh_(interpolant.discretisation().mesh),
        provenances_(provenances),
        residuals_(residuals) {}

  /// Appends a node's parents, and returns what it adds to their error.
  double add_row(Index node, std::vector<Transport::Parent>& parents) {
    const Provenance& from = provenances_[node];
    weights_.clear();
    double made = from.is_exact ? 0 : gather(node, !from.is_ray);
    if (from.is_ray && interpolant_.discretisation().follows_flow) {
      keep_earlier_rays(node);
      // The error of integrating the ray is as large as that of its samples, and does not cancel with it.
      made = std::abs(made);
    }
    if (from.is_straight) {
      made += straightening_error(interpolant_, solution_, node);
      for (const auto& [parent, weight] : weights_)
        made -= weight * straightening_error(interpolant_, solution_, parent);
    }
    if (from.pivot != no_index) {
      add(from.pivot, 1);
    } else if (from.is_exact) {
      add_prescribed_neighbours(node);
    } else if (weights_.empty() && !from.is_ray && !from.is_straight) {
      add_lowest_neighbour(node);
    }
    for (const auto& [parent, weight] : weights_) parents.push_back({parent, static_cast<float>(weight)});
    return made;
  }

 private:
  /// Takes the node's share of each cell that the rays leave towards it.
  double gather(Index node, bool counts_steps) {
    const bool has_sides = !interpolant_.discretisation().medium.has_one_sample_at(node);
    double total = 0;
    double made = 0;
    bool is_at_shock = false;
    for (const Index cell : mesh_.topology().cells_at(node)) {
      const CellResidual& residual = residuals_[cell];
      const int corner = corner_of(mesh_, cell, node);
      const double flux = residual.flux[corner];
      if (!(flux > 0) || (has_sides && !interpolant_.is_reached_through(cell, corner))) continue;
      total += flux;
      is_at_shock = is_at_shock || !residual.is_one_front;
      const double share = flux / residual.outflow();
      made += share * (residual.of_data + (counts_steps ? residual.of_steps : 0));
      // Where a source passes through a cell, the rays start there and not at the corners beyond it.
      const bool is_host = interpolant_.initial().is_host(cell);
      for (int k = 0; k < mesh_.nodes_per_cell(); ++k) {
        const Index parent = mesh_.cell(cell)[k];
        if (residual.flux[k] < 0 && (!is_host || interpolant_.initial().is_at_source(parent)))
          add(parent, -share * residual.flux[k]);
      }
    }
    normalise_weights();
    const bool has_jets = counts_steps && !has_sides && solution_.scheme == Scheme::second_order;
    return (total > 0 ? made / total : 0) + (is_at_shock && has_jets ? misfit_to_front(node) : 0);
  }

  /// Cells across a shock say nothing of a node's own error. Its value must still fit the jets of the neighbours on its
  /// own front, by the trapezoid rule or along their tangents. One neighbour is no proof: the node may continue its
  /// plane.
  double misfit_to_front(Index node) const {
    if (interpolant_.discretisation().polar_angles || interpolant_.initial().seed_at(node).ray.u < infinity) return 0;
    std::vector<Index> others;
    for (const Index cell : mesh_.topology().cells_at(node))
      std::ranges::copy(mesh_.cell(cell), std::back_inserter(others));
    sort_unique(others);
    const auto size = [](double misfit) { return std::abs(misfit); };
    std::vector<double> misfits;
    for (const Index other : others) {
      if (other == node || solution_.u[other] == infinity) continue;
      const Vec<3> edge = to_vec(mesh_.point(node)) - to_vec(mesh_.point(other));
      const double rise = solution_.u[node] - solution_.u[other];
      const double own = edge.dot(to_vec(solution_.gradient[node]));
      const double theirs = edge.dot(to_vec(solution_.gradient[other]));
      // A source's own gradient is only a mean of its cells'.
      const double tangent = interpolant_.initial().is_at_source(other) ? own : theirs;
      misfits.push_back(std::ranges::min(rise - (own + theirs) / 2, rise - tangent, {}, size));
    }
    std::ranges::sort(misfits, {}, size);
    return std::ssize(misfits) < mesh_.dimension() ? 0 : misfits[mesh_.dimension() - 1];
  }

  /// A ray from a source owes nothing to the nodes beside it that took steps, whose cubics are poor so near the source.
  void keep_earlier_rays(Index node) {
    std::erase_if(weights_, [&](const auto& parent) {
      return !provenances_[parent.first].is_ray || solution_.u[parent.first] >= solution_.u[node];
    });
    normalise_weights();
  }

  void normalise_weights() {
    double total = 0;
    for (const auto& parent : weights_) total += parent.second;
    for (auto& parent : weights_) parent.second /= total;
  }

  /// The ray to a node beside a source's own facets is exact, but starts with the error of the data on them.
  void add_prescribed_neighbours(Index node) {
    const InitialFront& initial = interpolant_.initial();
    if (!initial.is_at_source(node) || initial.is_prescribed(node)) return;
    for (const Index cell : mesh_.topology().cells_at(node)) {
      for (const Index other : mesh_.cell(cell)) {
        if (initial.is_prescribed(other) && solution_.source[other] == solution_.source[node]) add(other, 1);
      }
    }
    normalise_weights();
  }

  /// For a node that no cell's mean ray leads to, as at the tip of a wedge.
  void add_lowest_neighbour(Index node) {
    Index lowest = node;
    for (const Index cell : mesh_.topology().cells_at(node)) {
      for (const Index other : mesh_.cell(cell)) lowest = solution_.u[other] < solution_.u[lowest] ? other : lowest;
    }
    if (lowest != node) add(lowest, 1);
  }

  void add(Index parent, double weight) {
    const auto found = std::ranges::find(weights_, parent, &std::pair<Index, double>::first);
    (found != weights_.end() ? *found : weights_.emplace_back(parent, 0)).second += weight;
  }

  const Interpolant& interpolant_;
  const Solution& solution_;
  const Mesh& mesh_;
  std::span<const Provenance> provenances_;
  std::span<const CellResidual> residuals_;
  std::vector<std::pair<Index, double>> weights_;
};

}  // namespace

std::vector<Transport::Rows> distribute(const Interpolant& interpolant, const Solution& solution,
                                        std::span<const Provenance> provenances,
                                        std::span<const CellResidual> residuals, std::span<double> made) {
  const auto count = static_cast<Index>(made.size());
  std::vector<Transport::Rows> blocks(block_count(count));
  for_each_block(count, [&](Index first, Index last) {
    Distributor distributor(interpolant, solution, provenances, residuals);
    Transport::Rows& rows = blocks[first / items_per_block];
    rows.ends.reserve(last - first);
    for (Index node = first; node < last; ++node) {
      made[node] += distributor.add_row(node, rows.parents);
      rows.ends.push_back(static_cast<std::uint32_t>(rows.parents.size()));
    }
  });
  return blocks;
}

}  // namespace eikomesh
