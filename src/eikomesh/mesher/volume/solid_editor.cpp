#include "eikomesh/mesher/volume/solid_editor.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "eikomesh/support/simplex.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh::mesher {

SolidEditor::SolidEditor(Solid& solid, const Job& job)
    : solid_(solid),
      job_(job),
      topology_(solid.draft.cells, 4, static_cast<Index>(solid.draft.points.size())),
      star_of_(solid.draft.points.size(), no_index) {}

Tetrahedron SolidEditor::nodes_of(Index cell) const {
  const auto nodes = solid_.cell(cell);
  return {nodes[0], nodes[1], nodes[2], nodes[3]};
}

std::span<const Index> SolidEditor::cells_at(Index node) const {
  return star_of_[node] == no_index ? topology_.cells_at(node) : stars_[star_of_[node]];
}

std::vector<Index> SolidEditor::cells_at(const Simplex& simplex) const {
  std::vector<Index> cells;
  for (const Index cell : cells_at(simplex[0])) {
    const auto is_corner = [&](Index node) { return std::ranges::count(solid_.cell(cell), node) > 0; };
    if (std::all_of(simplex.begin() + 1, simplex.end(), is_corner)) cells.push_back(cell);
  }
  return cells;
}

std::vector<Index> SolidEditor::neighbours(Index node) const {
  std::vector<Index> others;
  for (const Index cell : cells_at(node)) {
    for (const Index other : solid_.cell(cell)) {
      if (other != node) others.push_back(other);
    }
  }
  sort_unique(others);
  return others;
}

std::vector<Wall> SolidEditor::walls_at(const Simplex& simplex) const {
  std::vector<std::pair<std::array<Index, 3>, SheetSet>> facets;
  for (const Index cell : cells_at(simplex)) {
    Tetrahedron nodes = nodes_of(cell);
    std::ranges::sort(nodes);
    for (std::size_t k = 0; k < 4; ++k) {
      if (std::ranges::count(simplex, nodes[k]) == 0) facets.emplace_back(without(nodes, k), solid_.negative[cell]);
    }
  }
  std::ranges::sort(facets);
  std::vector<Wall> walls;
  for (std::size_t i = 0; i < facets.size(); ++i) {
    const auto [nodes, negative] = facets[i];
    const bool is_inner = i + 1 < facets.size() && facets[i + 1].first == nodes;
    const SheetSet sheets = is_inner ? negative ^ facets[++i].second : 0;
    if (is_inner && sheets == 0) continue;
    const Vec<3> origin = to_vec(point(nodes[0]));
    walls.push_back(
        {nodes, sheets, (to_vec(point(nodes[1])) - origin).cross(to_vec(point(nodes[2])) - origin).normalized()});
  }
  return walls;
}

Replacement SolidEditor::joining(const Simplex& simplex, const Point& point) const {
  Replacement replacement{.removed = cells_at(simplex), .point = point};
  for (const Index cell : replacement.removed) {
    for (const Index node : simplex) {
      Tetrahedron nodes = nodes_of(cell);
      *std::ranges::find(nodes, node) = no_index;
      replacement.added.push_back({nodes, cell});
    }
  }
  return replacement;
}

std::array<Point, 4> SolidEditor::corners(const Tetrahedron& nodes, const Point& point) const {
  std::array<Point, 4> places;
  for (int k = 0; k < 4; ++k) places[k] = nodes[k] == no_index ? point : solid_.draft.points[nodes[k]];
  return places;
}

double SolidEditor::least_fullness(std::span<const Index> cells) const {
  double least = infinity;
  for (const Index cell : cells) least = std::min(least, shape_of(solid_.corners(cell)).fullness);
  return least;
}

double SolidEditor::least_fullness(const Replacement& replacement, double floor) const {
  double least = infinity;
  for (const auto& [nodes, parent] : replacement.added) {
    const TetrahedronShape shape = shape_of(corners(nodes, replacement.point));
    if (!(shape.fullness > floor) || shape.longest > solid_.limits[parent]) return 0;
    least = std::min(least, shape.fullness);
  }
  if (job_.size.constant()) return least;
  const auto obeys_formula = [&](const Replacement::Cell& cell) {
    const std::array<Point, 4> places = corners(cell.nodes, replacement.point);
    return solid_.limits[cell.parent] == infinity || shape_of(places).longest <= job_.size.least_on(places);
  };
  return std::ranges::all_of(replacement.added, obeys_formula) ? least : 0;
}

std::vector<Index>& SolidEditor::changed_star(Index node) {
  if (star_of_[node] == no_index) {
    star_of_[node] = static_cast<Index>(stars_.size());
    stars_.emplace_back(topology_.cells_at(node).begin(), topology_.cells_at(node).end());
  }
  return stars_[star_of_[node]];
}

void SolidEditor::replace(const Replacement& replacement) {
  for (const Index cell : replacement.removed) {
    for (const Index node : solid_.cell(cell)) std::erase(changed_star(node), cell);
    solid_.draft.cells[4 * cell] = no_index;
  }
  for (const auto& [nodes, parent] : replacement.added) {
    for (const Index node : nodes) changed_star(node).push_back(solid_.cell_count());
    solid_.draft.cells.insert(solid_.draft.cells.end(), nodes.begin(), nodes.end());
    solid_.limits.push_back(solid_.limits[parent]);
    solid_.negative.push_back(solid_.negative[parent]);
  }
}

Index SolidEditor::join(const Simplex& simplex, const Point& point) {
  std::vector<Point>& points = solid_.draft.points;
  if (simplex.size() == 1) {
    points[simplex[0]] = point;
    return simplex[0];
  }
  const auto node = static_cast<Index>(points.size());
  if (node >= job_.options.max_nodes) refuse_refinement(job_.options.max_nodes, job_.frame.world(point));
  Replacement replacement = joining(simplex, point);
  points.push_back(point);
  star_of_.push_back(static_cast<Index>(stars_.size()));
  stars_.emplace_back();
  for (Replacement::Cell& cell : replacement.added) std::ranges::replace(cell.nodes, no_index, node);
  replace(replacement);
  if (simplex.size() == 2) solid_.creases.split(simplex[0], simplex[1], node);
  return node;
}

void SolidEditor::finish() {
  std::vector<bool> keep(solid_.cell_count());
  for (Index cell = 0; cell < solid_.cell_count(); ++cell) keep[cell] = !is_removed(cell);
  keep_cells(solid_, keep);
}

SheetSet sheets_of(const std::vector<Wall>& walls) {
  SheetSet sheets = 0;
  for (const Wall& wall : walls) sheets |= wall.sheets;
  return sheets;
}

}  // namespace eikomesh::mesher
