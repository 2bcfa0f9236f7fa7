#include "eikomesh/mesher/plane/seeding.h"

#include <algorithm>
#include <cmath>

namespace eikomesh::mesher {

Seeding::Seeding(const Lattice& lattice, const Graph& graph, const Job& job)
    : lattice_(lattice), regions_(site_regions(lattice, graph)), sites_(regions_.size(), Site::absent) {
  // The outermost sites stay absent, so that every other one has eight neighbours.
  for (Index row = 1; row + 1 < lattice.rows; ++row) {
    for (Index site = row * lattice.columns + 1; site + 1 < (row + 1) * lattice.columns; ++site) {
      if (regions_[site] > 0) sites_[site] = Site::deep;
    }
  }
  for (const Edge& edge : graph.edges) keep_clear_of(graph.points[edge.from], graph.points[edge.to], edge.size);
  if (!job.size.constant()) obey_formula(job.size);
  site_count_ = static_cast<Index>(std::ssize(sites_) - std::ranges::count(sites_, Site::absent));
}

void Seeding::keep_clear_of(const Point& a, const Point& b, double size) {
  // Just under half a step keeps the sites next to a box's side, and out of the circles on its edges.
  const double clear = std::max(0.49 * std::max(lattice_.dx, lattice_.dy), (lattice_.size - size) / grading);
  // Even a hole that fits into one triangle must keep the core away.
  const double reach = std::max(clear, 0.6 * lattice_.size);
  const auto span = [&](int axis, double step, Index count) {
    const auto index = [&](double x) {
      return static_cast<Index>(std::clamp((x - lattice_.corner[axis]) / step, 0.0, count - 1.0));
    };
    return std::pair(index(std::min(a[axis], b[axis]) - reach), index(std::max(a[axis], b[axis]) + reach));
  };
  const auto [first_column, last_column] = span(0, lattice_.dx, lattice_.columns);
  const auto [first_row, last_row] = span(1, lattice_.dy, lattice_.rows);
  for (Index row = first_row; row <= last_row; ++row) {
    for (Index column = first_column; column <= last_column; ++column) {
      Site& site = sites_[row * lattice_.columns + column];
      if (site == Site::absent) continue;
      const double gap = distance_to_segment(a, b, lattice_.point(column, row));
      if (gap < reach) site = gap < clear ? Site::absent : Site::band;
    }
  }
}

void Seeding::obey_formula(const SizeField& size) {
  // The site, then the middles of the edges and triangles that it stands for, in steps of the lattice.
  static const std::vector<std::array<double, 2>> in_rhombus{{0, 0},       {0.5, 0},       {0.25, 0.5},
                                                             {-0.25, 0.5}, {0.5, 1.0 / 3}, {0, 2.0 / 3}};
  std::vector<Index> sites;
  std::vector<Point> places;
  for (Index row = 0; row < lattice_.rows; ++row) {
    sites.clear();
    places.clear();
    for (Index column = 0; column < lattice_.columns; ++column) {
      const Index site = row * lattice_.columns + column;
      if (sites_[site] == Site::absent) continue;
      sites.push_back(site);
      const Point point = lattice_.point(column, row);
      // Around a site of the band the domain may end, and the formula with it.
      const double step = sites_[site] == Site::deep ? 1 : 0;
      for (const auto& [x, y] : in_rhombus) {
        places.push_back({point[0] + step * x * lattice_.dx, point[1] + step * y * lattice_.dy});
      }
    }
    const std::vector<double> sizes = size(places);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      const auto around = std::span(sizes).subspan(i * in_rhombus.size(), in_rhombus.size());
      if (!lattice_.suits(std::ranges::min(around))) sites_[sites[i]] = Site::absent;
    }
  }
}

void Seeding::widen_band(int layers) {
  for (int layer = 0; layer < layers; ++layer) {
    for (const Index stride : {1, lattice_.columns}) {
      const std::vector<Site> before = sites_;
      const std::span<Site> after = sites_;
      for (std::size_t site = stride; site + stride < before.size(); ++site) {
        const Site least = std::min(before[site - stride], before[site + stride]);
        after[site] = std::min(before[site], std::max(least, Site::band));
      }
    }
  }
}

std::array<Index, 4> Seeding::corners(Index quad) const {
  return {quad, quad + 1, quad + 1 + lattice_.columns, quad + lattice_.columns};
}

bool Seeding::is_core(Index quad) const {
  return std::ranges::all_of(corners(quad), [&](Index site) { return sites_[site] == Site::deep; });
}

void Seeding::add_band(Graph& graph) {
  const Index columns = lattice_.columns;
  std::vector<char> core(sites_.size(), 0);
  for (Index quad = 0; quad < std::ssize(sites_); ++quad) core[quad] = is_core(quad) ? 1 : 0;
  nodes_.assign(sites_.size(), no_index);
  std::vector<Index> band;
  for (Index site = 0; site < std::ssize(sites_); ++site) {
    if (sites_[site] == Site::absent) continue;
    if (core[site] + core[site - 1] + core[site - columns] + core[site - columns - 1] == 4) continue;
    nodes_[site] = graph.add(lattice_.point(site % columns, site / columns));
    band.push_back(site);
  }
  for (const Index site : band) {
    const auto add_seam = [&](Index to, Index left, Index right) {
      if (core[left] == core[right]) return;
      graph.edges.push_back({.from = nodes_[site],
                             .to = nodes_[to],
                             .left = core[left] == 1 ? 0 : regions_[site],
                             .right = core[right] == 1 ? 0 : regions_[site],
                             .is_seam = true});
    };
    add_seam(site + 1, site, site - columns);
    add_seam(site + columns, site - 1, site);
  }
}

void Seeding::add_core(Draft& draft) {
  draft.points.reserve(draft.points.size() + site_count_);
  draft.cells.reserve(draft.cells.size() + 6 * static_cast<std::size_t>(site_count_));
  draft.labels.regions.reserve(draft.cells.capacity() / 3);
  for (Index row = 0, site = 0; row < lattice_.rows; ++row) {
    for (Index column = 0; column < lattice_.columns; ++column, ++site) {
      if (sites_[site] == Site::absent || nodes_[site] != no_index) continue;
      nodes_[site] = static_cast<Index>(draft.points.size());
      draft.points.push_back(lattice_.point(column, row));
    }
  }
  for (Index row = 0, quad = 0; row < lattice_.rows; ++row) {
    for (Index column = 0; column < lattice_.columns; ++column, ++quad) {
      if (!is_core(quad)) continue;
      const auto [a, b, c, d] = corners(quad);
      const bool rising = (lattice_.staggered ? row : row + column) % 2 == 1;
      for (const Index site : rising ? std::array{a, b, c, a, c, d} : std::array{a, b, d, b, c, d}) {
        draft.cells.push_back(nodes_[site]);
      }
      draft.labels.regions.push_back(regions_[quad]);
      draft.labels.regions.push_back(regions_[quad]);
    }
  }
}

}  // namespace eikomesh::mesher
