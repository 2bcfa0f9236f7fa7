#include "eikomesh/sources/source_pieces.h"

#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/thresholds.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

using Pieces = std::vector<SourcePiece>;

Point position(const Mesh& mesh, const Location& place) { return point_at(mesh, place.cell, place.weights); }

Pieces pieces_of(const Discretisation& discretisation, const Point& point) {
  const std::vector<Location> places = discretisation.locator.locate_all(point);
  if (places.empty()) {
    throw InputError(message("the point ", point, " lies outside the mesh, ",
                             discretisation.locator.nearest(point).distance, " away from it"));
  }
  SourcePiece piece{
      1, {discretisation.locator.is_beyond(places[0], point) ? point : position(discretisation.mesh, places[0])}};
  for (const Location& place : places) piece.hosts.push_back(place.cell);
  return {piece};
}

/// Halves a segment until its parts are shorter than the cells and lie in the mesh.
void split_segment(const Discretisation& discretisation, const Point& from, const Point& to, Pieces& pieces) {
  const Mesh& mesh = discretisation.mesh;
  const Point middle = between(from, to, 0.5);
  const double length = distance(from, to);
  const auto nearest = discretisation.locator.nearest(middle);
  if (nearest.location.cell == no_index) return;
  const double width = longest_edge(mesh, nearest.location.cell);
  if (nearest.distance > length / 2 + discretisation.locator.allowance(nearest.location.cell)) return;
  if (length <= width / 2) {
    const std::array places{discretisation.locator.locate_all(from), discretisation.locator.locate_all(to),
                            discretisation.locator.locate_all(middle)};
    if (std::ranges::none_of(places, [](const auto& found) { return found.empty(); })) {
      SourcePiece& piece = pieces.emplace_back(SourcePiece{2});
      piece.corners = {position(mesh, places[0][0]), position(mesh, places[1][0])};
      for (const auto& found : places) {
        for (const Location& place : found) piece.hosts.push_back(place.cell);
      }
      return;
    }
    if (length < threshold::shortest_piece * width) return;
  }
  split_segment(discretisation, from, middle, pieces);
  split_segment(discretisation, middle, to, pieces);
}

Pieces pieces_of(const Discretisation& discretisation, const Source::Polyline& line) {
  if (line.points.size() < 2) throw InputError("a polyline needs at least two points");
  Pieces pieces;
  for (std::size_t i = 1; i < line.points.size(); ++i)
    split_segment(discretisation, line.points[i - 1], line.points[i], pieces);
  if (pieces.empty()) throw InputError("the polyline lies outside the mesh");
  return pieces;
}

/// Edges on which a level set changes sign; a node where it is zero is an edge of no length.
struct Crossings {
  std::vector<Index> cells;
  std::vector<Point> below;
  std::vector<Point> above;

  void add(const Mesh& mesh, Index cell, Index negative, Index positive) {
    cells.push_back(cell);
    below.push_back(mesh.point(negative));
    above.push_back(mesh.point(positive));
  }
};

Crossings find_crossings(const Mesh& mesh, const std::vector<double>& values) {
  Crossings crossings;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Index node : mesh.cell(cell)) {
      if (std::isnan(values[node])) throw InputError(message("the level set is NaN at ", mesh.point(node)));
      if (values[node] == 0) crossings.add(mesh, cell, node, node);
      for (const Index other : mesh.cell(cell)) {
        if (values[node] < 0 && values[other] > 0) crossings.add(mesh, cell, node, other);
      }
    }
  }
  return crossings;
}

Pieces pieces_of(const Discretisation& discretisation, const Source::ZeroSet& zeros) {
  const Mesh& mesh = discretisation.mesh;
  zeros.level_set.check_fits(mesh, "the level set");
  Crossings crossings = find_crossings(mesh, zeros.level_set.at_nodes(mesh));
  std::vector<Point> roots(crossings.cells.size());
  std::vector<double> values(roots.size());
  for (int halving = 0; halving < threshold::level_set_halvings; ++halving) {
    for (std::size_t i = 0; i < roots.size(); ++i) roots[i] = between(crossings.below[i], crossings.above[i], 0.5);
    zeros.level_set.evaluate(mesh, crossings.cells, roots, values);
    for (std::size_t i = 0; i < roots.size(); ++i) (values[i] < 0 ? crossings.below : crossings.above)[i] = roots[i];
  }
  // Each run of `dimension` roots in a cell is a piece; a quadrilateral in a tetrahedron gives two.
  Pieces pieces;
  const int count = mesh.dimension();
  for (std::size_t first = 0; first + count <= roots.size(); ++first) {
    if (crossings.cells[first] != crossings.cells[first + count - 1]) continue;
    pieces.push_back({count, {roots[first], roots[first + 1], roots[first + count - 1]}, {}, {crossings.cells[first]}});
  }
  if (pieces.empty()) throw InputError("the level set does not change sign between any two nodes of the mesh");
  return pieces;
}

bool is_wall(const Mesh& mesh, Index cell, std::span<const Index> nodes) {
  for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
    const bool on_facet = std::ranges::find(nodes, mesh.cell(cell)[k]) == nodes.end();
    if (on_facet && mesh.topology().neighbour(cell, k) == no_index) return true;
  }
  return false;
}

Pieces pieces_of(const Discretisation& discretisation, const Source::Simplices& simplices) {
  const Mesh& mesh = discretisation.mesh;
  Pieces pieces;
  const std::size_t size = simplices.dimension + 1;
  for (std::size_t first = 0; simplices.dimension < mesh.dimension() && first < simplices.nodes.size(); first += size) {
    const auto nodes = std::span(simplices.nodes).subspan(first, size);
    const Index cell = cell_with(mesh, nodes);
    if (cell == no_index || (simplices.dimension + 1 == mesh.dimension() && is_wall(mesh, cell, nodes))) continue;
    SourcePiece& piece = pieces.emplace_back(SourcePiece{static_cast<int>(size)});
    for (std::size_t k = 0; k < size; ++k) piece.corners[k] = mesh.point(nodes[k]);
    for (const Index host : mesh.topology().cells_at(nodes[0])) {
      const auto in_host = [&](Index node) { return std::ranges::count(mesh.cell(host), node) > 0; };
      if (std::ranges::all_of(nodes, in_host)) piece.hosts.push_back(host);
    }
  }
  return pieces;
}

void evaluate_start_values(const Mesh& mesh, const Field& g, Pieces& pieces) {
  std::vector<Index> cells;
  std::vector<Point> points;
  for (const SourcePiece& piece : pieces) {
    cells.insert(cells.end(), piece.count, piece.hosts[0]);
    points.insert(points.end(), piece.corners.begin(), piece.corners.begin() + piece.count);
  }
  std::vector<double> values(points.size());
  g.evaluate(mesh, cells, points, values);
  std::size_t next = 0;
  for (SourcePiece& piece : pieces) {
    for (int k = 0; k < piece.count; ++k) piece.g[k] = checked_start_value(values[next++], piece.corners[k]);
  }
}

}  // namespace

double checked_start_value(double g, const Point& point) {
  if (!std::isfinite(g)) throw InputError(message("g is ", g, " at ", point, "; it must be finite"));
  return g;
}

std::vector<SourcePiece> source_pieces(const Discretisation& discretisation, const Source& source) {
  Pieces pieces = std::visit([&](const auto& shape) { return pieces_of(discretisation, shape); }, source.shape);
  if (pieces.empty()) return pieces;
  const Point first_place = pieces[0].corners[0];
  for (SourcePiece& piece : pieces) {
    std::erase_if(piece.hosts, [&](Index cell) { return discretisation.medium.is_blocked(cell); });
  }
  std::erase_if(pieces, [](const SourcePiece& piece) { return piece.hosts.empty(); });
  if (pieces.empty()) throw InputError(message("it lies inside an obstacle, at ", first_place));
  evaluate_start_values(discretisation.mesh, source.g, pieces);
  return pieces;
}

}  // namespace eikomesh
