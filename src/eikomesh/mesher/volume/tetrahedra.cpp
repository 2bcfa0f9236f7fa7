#include "eikomesh/mesher/volume/tetrahedra.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/mesh/grid.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/mesher/stated_boundaries.h"
#include "eikomesh/mesher/volume/closed_surface.h"
#include "eikomesh/mesher/volume/cubic_lattice.h"
#include "eikomesh/mesher/volume/solid.h"
#include "eikomesh/support/disjoint_sets.h"
#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

/// A coarse look at the domain, from which sizes are chosen and nodes estimated before any cell is made.
class Survey {
 public:
  Survey(const Job& job, const std::vector<Sheet>& sheets) : job_(job) {
    const Box& box = job.frame.box();
    const GridLines lines = grid_lines(box, {2 * count, 2 * count, 2 * count});
    for_each_place({count, count, count}, [&](const Place& at) {
      places_.push_back({lines[0][2 * at[0] + 1], lines[1][2 * at[1] + 1], lines[2][2 * at[2] + 1]});
    });
    const std::vector<double> inside =
        sheets.empty() ? std::vector(places_.size(), -1.0) : sheets[0].level_set(places_);
    for (std::size_t i = 0; i < places_.size(); ++i) sizes_.push_back(inside[i] < 0 ? job.size(places_[i]) : infinity);
    volume_ = box.side(0) * box.side(1) * box.side(2) / static_cast<double>(places_.size());
  }

  double largest_size() const {
    double largest = 0;
    for (const double size : sizes_) largest = size < infinity ? std::max(largest, size) : largest;
    return largest > 0 ? largest : job_.size(places_[0]);
  }

  double nodes() const {
    double sum = 0;
    for (const double size : sizes_) sum += nodes_per_cube * volume_ / (size * size * size);
    return sum;
  }

  /// A low estimate of a level set's area, and the least size of the mesh on it.
  std::pair<double, double> area_and_size(const LevelSet& level_set) const {
    const std::vector<double> values = level_set(places_);
    Point areas{};
    double least = infinity;
    for (int axis = 0, stride = 1; axis < 3; ++axis, stride *= count) {
      for (int i = 0; i < std::ssize(values); ++i) {
        if (i / stride % count == 0 || sizes_[i] == infinity || (values[i] < 0) == (values[i - stride] < 0)) continue;
        areas[axis] += volume_ * count / job_.frame.box().side(axis);
        least =
            std::min(least, job_.size(level_set.root(places_[i], values[i], places_[i - stride], values[i - stride])));
      }
    }
    return {distance(areas, {}), std::min(least, largest_size())};
  }

 private:
  static constexpr int count = 24;

  const Job& job_;
  std::vector<Point> places_;
  std::vector<double> sizes_;  ///< Infinite outside the domain.
  double volume_ = 0;          ///< For each place.
};

/// Appends the curves' sheets. Throws InputError if the sizes ask for too many nodes.
void add_curve_sheets(const Job& job, const Survey& survey, std::vector<Sheet>& sheets) {
  if (job.curves.size() >= std::numeric_limits<SheetSet>::digits) {
    throw InputError(message("a volume may have at most ", std::numeric_limits<SheetSet>::digits - 1,
                             " interfaces and degeneracies; one level set can hold many surfaces, as a product does"));
  }
  double nodes = std::holds_alternative<SurfaceShape>(job.domain.shape) ? 0 : survey.nodes();
  for (const NamedCurve& named : job.curves) {
    const LevelSet level_set(std::get<Field>(named.curve->shape), job.frame, named.name);
    const auto [area, around] = survey.area_and_size(level_set);
    const double size = named.curve->size.value_or(named.is_cut ? default_degeneracy_share * around : infinity);
    sheets.push_back({level_set, std::max(job.frame.safe_size(size), size / 2), &named});
    nodes += 4 * area / (size * size);
  }
  check_estimate(nodes, job.options.max_nodes);
}

void drop_outside(Solid& solid) {
  std::vector<bool> inside;
  for (const SheetSet negative : solid.negative) inside.push_back((negative & 1) != 0);
  keep_cells(solid, inside);
  if (solid.cell_count() > 0) return;
  throw InputError(
      "the domain has no volume: its level set is negative at no node of the box; if it is thin, lower mesh.size");
}

/// Delaunay refinement can leave a cell that lies flat on a plane part of the boundary.
void peel_flat_cells(Solid& solid) {
  std::vector<bool> keep(solid.cell_count());
  for (Index cell = 0; cell < solid.cell_count(); ++cell) keep[cell] = shape_of(solid.corners(cell)).fullness > 1e-5;
  if (std::ranges::count(keep, false) == 0) return;
  const Topology topology(solid.draft.cells, 4, static_cast<Index>(solid.draft.points.size()));
  for (Index cell = 0; cell < solid.cell_count(); ++cell) {
    bool inner = !keep[cell];
    for (int k = 0; k < 4; ++k) inner = inner && topology.neighbour(cell, k) != no_index;
    if (inner) keep[cell] = true;
  }
  solid.limits.resize(keep.size());
  solid.negative.resize(keep.size());
  keep_cells(solid, keep);
}

/// Numbers the regions and lists the facets on sheets. Returns the sheets that have any.
SheetSet label_solid(Solid& solid, const Topology& topology, SheetSet cuts) {
  Labels& labels = solid.draft.labels;
  DisjointSets parts(solid.cell_count());
  SheetSet present = 0;
  for (Index cell = 0; cell < solid.cell_count(); ++cell) {
    for (int k = 0; k < 4; ++k) {
      const Index other = topology.neighbour(cell, k);
      if (other < cell) continue;
      const SheetSet on = solid.negative[cell] ^ solid.negative[other];
      present |= on;
      if (on == 0) parts.join(cell, other);
      std::vector<Index>& facets = (on & cuts) != 0 ? labels.cut_facets : labels.interface_facets;
      for (int i = 1; on != 0 && i < 4; ++i) facets.push_back(solid.cell(cell)[(k + i) % 4]);
    }
  }
  labels.regions.resize(solid.cell_count());
  for (Index cell = 0, count = 0; cell < solid.cell_count(); ++cell) {
    labels.regions[cell] = parts.find(cell) == cell ? ++count : labels.regions[parts.find(cell)];
  }
  return present;
}

/// The facets of the hull that do not lie on the box.
std::vector<Index> facets_off_box(const Solid& solid, const Topology& topology, const Frame& frame) {
  std::vector<Index> facets;
  for (Index cell = 0; cell < solid.cell_count(); ++cell) {
    for (int k = 0; k < 4; ++k) {
      if (topology.neighbour(cell, k) != no_index) continue;
      const auto nodes = solid.cell(cell);
      const std::array facet{nodes[(k + 1) % 4], nodes[(k + 2) % 4], nodes[(k + 3) % 4]};
      if (!lies_on_box(solid, facet, frame)) facets.insert(facets.end(), facet.begin(), facet.end());
    }
  }
  return facets;
}

Draft fitted(Draft filling, const std::vector<Sheet>& sheets, const Job& job) {
  Solid solid{.draft = std::move(filling)};
  const auto* surface = std::get_if<SurfaceShape>(&job.domain.shape);
  if (surface != nullptr) peel_flat_cells(solid);
  refine_to_size(solid, sheets, job);
  // Delaunay refinement leaves slivers, which the sheets would cut into flatter ones.
  if (surface != nullptr) remove_slivers(solid, {}, job);
  SheetSet cuts = 0;
  for (std::size_t sheet = 0; sheet < sheets.size(); ++sheet) {
    follow_sheet(solid, sheets, sheet, job);
    if (sheets[sheet].curve != nullptr && sheets[sheet].curve->is_cut) cuts |= SheetSet{1} << sheet;
  }
  if (std::holds_alternative<ImplicitShape>(job.domain.shape)) drop_outside(solid);
  if (!solid.creases.empty() || (surface != nullptr && !sheets.empty())) remove_slivers(solid, sheets, job);
  if (sheets.empty() && std::holds_alternative<Box>(job.domain.shape)) {
    solid.draft.labels.regions.assign(solid.cell_count(), 1);
    return std::move(solid.draft);
  }
  const Topology topology(solid.draft.cells, 4, static_cast<Index>(solid.draft.points.size()));
  topology.tabulate_neighbours();
  const SheetSet present = label_solid(solid, topology, cuts);
  if (std::holds_alternative<ImplicitShape>(job.domain.shape)) {
    solid.draft.labels.stated_boundary =
        stated_level_set(sheets[0].level_set, solid.draft, facets_off_box(solid, topology, job.frame), job.frame);
  } else if (surface != nullptr) {
    solid.draft.labels.stated_boundary = stated_surface(surface->surface);
  }
  for (std::size_t sheet = 0; sheet < sheets.size(); ++sheet) {
    if (sheets[sheet].curve != nullptr && (present >> sheet & 1) == 0) warn_of_absent_curve(job, *sheets[sheet].curve);
  }
  return std::move(solid.draft);
}

}  // namespace

Mesh tetrahedra(const Job& job) {
  std::vector<Sheet> sheets;
  if (const auto* shape = std::get_if<ImplicitShape>(&job.domain.shape)) {
    sheets.push_back({LevelSet(shape->level_set, job.frame, "the domain")});
  }
  const Survey survey(job, sheets);
  add_curve_sheets(job, survey, sheets);
  // A lattice that is fine enough for the sheets stays regular at them.
  const double spacing = survey.largest_size() * (sheets.empty() ? 1 : share_at_sheets * (1 - 1e-6));
  const auto* surface = std::get_if<SurfaceShape>(&job.domain.shape);
  Draft filling = surface != nullptr
                      ? fill_surface(closed_surface(surface->surface, job.frame), surface->sharp_angle, spacing, job)
                      : cubic_lattice(job.frame.box(), spacing, job.options.max_nodes);
  return cut_along_labels(ordered_mesh(fitted(std::move(filling), sheets, job), job.frame));
}

}  // namespace eikomesh::mesher
