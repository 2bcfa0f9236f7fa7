// The part of SampledMedium that fits a quadratic in each cell, for a medium that is not linear there.

#include <Eigen/LU>
#include <algorithm>

#include "eikomesh/medium/sampled_medium.h"
#include "eikomesh/medium/sites.h"
#include "eikomesh/medium/thresholds.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

double size_of(double velocity) { return std::abs(velocity); }
double size_of(const Mat<3>& velocity) { return velocity.norm() / std::sqrt(3); }

template <std::size_t N>
Scalars<N> edge_site(int edge, double inset) {
  Scalars<N> weights;
  weights.fill(inset / N);
  for (const int corner : simplex_edges[edge]) weights[corner] += (1 - inset) / 2;
  return weights;
}

/// Fits the bulges of cells to values at their edge sites.
template <std::size_t N, typename Velocity>
class BulgeFitter {
 public:
  using Cell = CellVelocity<N, Velocity>;
  static constexpr int edges = Cell::edges;

  explicit BulgeFitter(double inset) {
    Mat<edges> products;
    for (int site = 0; site < edges; ++site) {
      sites_[site] = edge_site<N>(site, inset);
      for (int edge = 0; edge < edges; ++edge) {
        products(site, edge) = sites_[site][simplex_edges[edge][0]] * sites_[site][simplex_edges[edge][1]];
      }
    }
    inverse_ = products.inverse();
  }

  struct Fit {
    Cell cell;
    bool explains_centre;
  };

  /// With whichever divisor leaves the smaller bulges. None if the speed might not stay positive.
  std::optional<Fit> fit(const std::array<Velocity, N>& corners, const std::array<Velocity, edges>& values,
                         const Velocity& centre) const {
    auto [cell, bulge] = fit_with(Cell::through(corners, false), values);
    if (const auto [other, its_bulge] = fit_with(Cell::through(corners, true), values); its_bulge < bulge / 2) {
      std::tie(cell, bulge) = std::pair(other, its_bulge);
    }
    Scalars<N> middle;
    middle.fill(1.0 / N);
    const double miss = size_of(Velocity(cell.at(middle) - centre)) / size_of(centre);
    const bool is_trusted = miss <= std::max(threshold::trusted_miss * bulge, threshold::harmless_miss);
    if (!(bulge < 2)) return std::nullopt;
    if constexpr (std::is_same_v<Velocity, double>) {
      const double highest = std::max({std::ranges::max(corners), std::ranges::max(values), centre});
      while (overshoots(cell, highest, bulge)) {
        for (double& each : cell.bulges) each *= threshold::flattening;
        bulge *= threshold::flattening;
      }
    }
    return Fit{cell, is_trusted};
  }

 private:
  /// A parabola through a kink rises above its samples, by up to a sixteenth of its bulge, near an edge's quarter
  /// points.
  static bool overshoots(const Cell& cell, double highest, double bulge) {
    for (int edge = 0; edge < edges && bulge > 16 * threshold::harmless_overshoot; ++edge) {
      for (const double share : {0.125, 0.25, 0.75, 0.875}) {
        Scalars<N> weights{};
        weights[simplex_edges[edge][0]] = share;
        weights[simplex_edges[edge][1]] = 1 - share;
        if (cell.at(weights) > (1 + threshold::harmless_overshoot) * highest) return true;
      }
    }
    return false;
  }

  /// Also returns the largest bulge, relative to the least of the corners.
  std::pair<Cell, double> fit_with(Cell cell, const std::array<Velocity, edges>& values) const {
    for (int site = 0; site < edges; ++site) {
      const Velocity excess = values[site] * blend(cell.divisors, sites_[site]) - blend(cell.corners, sites_[site]);
      for (int edge = 0; edge < edges; ++edge) {
        if (inverse_(edge, site) != 0) cell.bulges[edge] += inverse_(edge, site) * excess;
      }
    }
    double largest = 0;
    double least = infinity;
    for (const Velocity& bulge : cell.bulges) largest = size_of(bulge) <= largest ? largest : size_of(bulge);
    for (const Velocity& corner : cell.corners) least = std::min(least, size_of(corner));
    return {cell, largest / least};
  }

  std::array<Scalars<N>, edges> sites_;
  Mat<edges> inverse_;
};

}  // namespace

template <std::size_t N, typename Velocity, typename Fitter, typename ValueAt>
bool SampledMedium::fit_cell(const Fitter& fitter, Index cell, const Velocity& centre, const ValueAt& value_at) {
  constexpr int edges = Fitter::edges;
  std::array<Velocity, edges> values;
  for (int edge = 0; edge < edges; ++edge) values[edge] = value_at(edge);
  const auto fitted = fitter.fit(corner_velocities<N, Velocity>(cell), values, centre);
  if (!fitted) return false;
  const auto [least, greatest] = std::ranges::minmax(fitted->cell.divisors);
  has_linear_slowness_[cell] = least < greatest ? 1 : 0;
  for (int edge = 0; edge < edges; ++edge) {
    bulges_.store(static_cast<std::size_t>(cell) * edges + edge, fitted->cell.bulges[edge]);
  }
  return fitted->explains_centre;
}

void SampledMedium::drop_bulges(Index cell, bool linear_slowness) {
  const int edges = corners_ * (corners_ - 1) / 2;
  has_linear_slowness_[cell] = linear_slowness ? 1 : 0;
  for (int edge = 0; edge < edges; ++edge) bulges_.set(cell * edges + edge, Mat<3>::Zero());
}

void SampledMedium::allow_bulges() {
  if (!is_linear()) return;
  const std::size_t count = static_cast<std::size_t>(mesh_.cell_count()) * corners_ * (corners_ - 1) / 2;
  bulges_.reserve(count);
  bulges_.resize(count);
  has_linear_slowness_.resize(mesh_.cell_count());
}

std::vector<char> SampledMedium::fit_shared_edges(Coefficients& coefficients, const Velocities& centres,
                                                  const std::vector<bool>& is_wanted) {
  allow_bulges();
  const EdgeSamples middles(mesh_, coefficients, is_wanted);
  std::vector<char> fits(mesh_.cell_count());
  with_types([&]<std::size_t N, typename Velocity>() {
    const BulgeFitter<N, Velocity> fitter(0);
    for_each_block(mesh_.cell_count(), [&](Index first, Index last) {
      for (Index cell = first; cell < last; ++cell) {
        const Index* numbers = &middles.numbers[static_cast<std::size_t>(cell) * fitter.edges];
        const auto value_at = [&](int edge) { return middles.values.get<Velocity>(numbers[edge]); };
        fits[cell] = is_marked(is_wanted, cell) && fit_cell<N>(fitter, cell, centres.get<Velocity>(cell), value_at);
      }
    });
  });
  return fits;
}

void SampledMedium::fit_inner_edges(Coefficients& coefficients, const Velocities& centres,
                                    std::span<const Index> cells) {
  allow_bulges();
  with_types([&]<std::size_t N, typename Velocity>() {
    const BulgeFitter<N, Velocity> fitter(threshold::edge_inset);
    const auto site = [&](Index i) {
      const Index cell = cells[i / fitter.edges];
      return std::pair(cell, point_at(mesh_, cell, padded(edge_site<N>(i % fitter.edges, threshold::edge_inset))));
    };
    const Velocities inner = evaluate_sites(coefficients, static_cast<Index>(cells.size()) * fitter.edges, site, true);
    for (Index i = 0; i < std::ssize(cells); ++i) {
      const auto value_at = [&](int edge) { return inner.get<Velocity>(i * fitter.edges + edge); };
      fit_cell<N>(fitter, cells[i], centres.get<Velocity>(i), value_at);
    }
  });
}

}  // namespace eikomesh
