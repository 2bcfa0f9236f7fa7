// What the samples of the medium miss (mathematics.md, equation 39). One probe in each cell is enough where that is
// little, since the rays add many up. Where it is much, the cell is searched closely, and so are the cells around it.

#include <numeric>

#include "eikomesh/medium/jumps.h"
#include "eikomesh/medium/sites.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/estimate/residual.h"
#include "eikomesh/solver/thresholds.h"
#include "eikomesh/support/large_array.h"

namespace eikomesh {
namespace {

/// Uniform over a cell, and unrelated to those of its neighbours, so that no band can hide between a lattice's probes.
Weights scattered_site(Index cell, int dimension) {
  // One round of SplitMix64 gives all three numbers.
  std::uint64_t bits = (static_cast<std::uint64_t>(cell) + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  const auto number = [&](int k) { return (static_cast<double>(bits >> (16 * k + 16) & 0xffff) + 0.5) / 0x10000; };
  const double a = number(0);
  const double b = number(1);
  const double c = dimension == 2 ? 1 : number(2);
  const double low = std::min({a, b, c});
  const double high = std::max({a, b, c});
  const double middle = a + b + c - low - high;
  return {low, middle - low, high - middle, 1 - high};
}

class MediumProbes {
 public:
  MediumProbes(const Interpolant& interpolant, const Solution& solution, std::span<const Chord> chords,
               std::span<CellResidual> residuals)
      : mesh_(interpolant.discretisation().mesh),
        medium_(interpolant.discretisation().medium),
        given_(interpolant.discretisation().coefficients),
        u_(solution.u),
        residuals_(residuals),
        is_on_curve_(mesh_.node_count(), false) {
    for (const Chord& chord : chords) is_on_curve_[chord.ends[0]] = is_on_curve_[chord.ends[1]] = true;
  }

  void run() {
    std::vector<Index> cells(mesh_.cell_count());
    std::iota(cells.begin(), cells.end(), 0);
    std::erase_if(cells, [&](Index cell) { return residuals_[cell].is_empty(); });
    std::vector<Index> suspects =
        probe(cells, 1, [&](Index cell, Index /*site*/) { return scattered_site(cell, mesh_.dimension()); });

    const std::vector<Weights> sites = averaging_sites(mesh_.dimension());
    std::vector<bool> is_searched(mesh_.cell_count(), false);
    while (!suspects.empty() && given_.may_hide_detail()) {
      cells.clear();
      for (const Index suspect : suspects) {
        for (const Index node : mesh_.cell(suspect)) {
          for (const Index cell : mesh_.topology().cells_at(node)) {
            if (!is_searched[cell] && !residuals_[cell].is_empty()) cells.push_back(cell);
            is_searched[cell] = true;
          }
        }
      }
      suspects = probe(cells, std::ssize(sites), [&](Index /*cell*/, Index site) { return sites[site]; });
    }
  }

 private:
  /// Sets the cells' residuals from so many sites each. Returns those in which a site differs much from the samples.
  template <typename Site>
  std::vector<Index> probe(std::span<const Index> cells, Index count, const Site& site) {
    std::vector<Index> suspects;
    const std::size_t per_batch = sites_per_batch / count;
    for (std::size_t first = 0; first < cells.size(); first += per_batch) {
      const auto batch = cells.subspan(first, std::min(per_batch, cells.size() - first));
      sites_.clear();
      for (const Index cell : batch) {
        for (Index i = 0; i < count; ++i) sites_.push_back(clear_of_curves(cell, site(cell, i)));
      }
      const auto place = [&](Index i) {
        return std::pair(batch[i / count], point_at(mesh_, batch[i / count], sites_[i]));
      };
      const Velocities values = evaluate_sites(given_, static_cast<Index>(batch.size()) * count, place, true);
      for (Index i = 0; i < std::ssize(batch); ++i) {
        const bool differs = medium_.with_types([&]<std::size_t N, typename Velocity>() {
          return compare<N, Velocity>(batch[i], count, values, i * count);
        });
        if (differs) suspects.push_back(batch[i]);
      }
    }
    return suspects;
  }

  /// What lies between a chord and its curve belongs to the other side, and is counted with the flattening.
  Weights clear_of_curves(Index cell, Weights site) const {
    const auto nodes = mesh_.cell(cell);
    if (std::ranges::count_if(nodes, [&](Index node) { return is_marked(is_on_curve_, node); }) < 2) return site;
    for (std::size_t k = 0; k < nodes.size(); ++k) site[k] = (site[k] + 1.0 / nodes.size()) / 2;
    return site;
  }

  template <std::size_t N, typename Velocity>
  bool compare(Index cell, Index count, const Velocities& values, Index first) {
    const CellVelocity<N, Velocity> sampled = medium_.in_cell<N, Velocity>(cell);
    // In an isotropic medium the direction does not matter.
    Vec<3> gradient = Vec<3>::UnitX();
    if constexpr (!std::is_same_v<Velocity, double>) {
      Weights at_corners{};
      for (std::size_t k = 0; k < N; ++k) at_corners[k] = u_[mesh_.cell(cell)[k]];
      gradient = to_vec(linear_gradient(mesh_, cell, at_corners));
    }
    double sum = 0;
    double largest = 0;
    for (Index i = 0; i < count; ++i) {
      const Velocity assumed = sampled.at(leading<N>(sites_[first + i]));
      const double gain =
          1 - std::sqrt((assumed * (gradient - medium_.one_form(cell, sites_[first + i]))).squaredNorm() /
                        (values.get<Velocity>(first + i) * (gradient - values.one_form(first + i))).squaredNorm());
      if (std::isnan(gain)) continue;
      sum += (gain > -infinity ? gain : -threshold::obstacle_delay) / mean_speed(assumed);
      largest = std::max(largest, std::abs(gain));
    }
    residuals_[cell].of_data = sum * cell_measure(mesh_, cell) / count;
    return largest > threshold::suspect_mismatch;
  }

  const Mesh& mesh_;
  const SampledMedium& medium_;
  Coefficients given_;
  std::span<const double> u_;
  std::span<CellResidual> residuals_;
  std::vector<bool> is_on_curve_;
  std::vector<Weights> sites_;  ///< Those of the present batch.
};

}  // namespace

void add_medium_residuals(const Interpolant& interpolant, const Solution& solution, std::span<const Chord> chords,
                          std::span<CellResidual> residuals) {
  if (!interpolant.discretisation().coefficients.is_given_by_cells())
    MediumProbes(interpolant, solution, chords, residuals).run();
}

}  // namespace eikomesh
