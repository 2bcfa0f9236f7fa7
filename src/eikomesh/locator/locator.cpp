#include "eikomesh/locator/locator.h"

#include <algorithm>
#include <mutex>

#include "eikomesh/error.h"
#include "eikomesh/locator/cell_index.h"
#include "eikomesh/mesh/stated_boundary.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

struct Locator::LazyIndex {
  std::once_flag built;
  std::optional<CellIndex> index;
};

namespace {

/// Weights and rates below this are rounding, so that a walk along an edge stays on it.
constexpr double negligible_weight = 1e-9;

template <std::size_t N>
Locator::Nearest nearest_in_cell(const Mesh& mesh, Index cell, const Point& point) {
  Corners<N> corners;
  for (std::size_t k = 0; k < N; ++k) corners[k] = to_vec(mesh.point(mesh.cell(cell)[k])) - to_vec(point);
  const auto optimum = cheapest_point(corners);
  Locator::Nearest nearest{{cell, {}}, optimum.value};
  std::ranges::copy(optimum.weights, nearest.location.weights.begin());
  return nearest;
}

Locator::Nearest nearest_in_cell(const Mesh& mesh, Index cell, const Point& point) {
  return mesh.dimension() == 2 ? nearest_in_cell<3>(mesh, cell, point) : nearest_in_cell<4>(mesh, cell, point);
}

/// Whether the box around a cell is farther off than a radius. That is far quicker to tell than its nearest point.
bool is_farther_than(const Mesh& mesh, Index cell, const Point& point, double radius) {
  Vec<3> lower = Vec<3>::Constant(infinity);
  Vec<3> upper = -lower;
  for (const Index node : mesh.cell(cell)) {
    const Vec<3> offset = to_vec(mesh.point(node)) - to_vec(point);
    lower = lower.cwiseMin(offset);
    upper = upper.cwiseMax(offset);
  }
  return lower.cwiseMax(-upper).cwiseMax(0).squaredNorm() > radius * radius;
}

double rounding_of(const Point& point) { return 8 * std::numeric_limits<double>::epsilon() * distance(point, {}); }

void drop_negligible(Weights& weights) {
  double sum = 0;
  for (double& weight : weights) sum += weight = weight < negligible_weight ? 0 : weight;
  for (double& weight : weights) weight /= sum;
}

/// The weights of a location in another cell, if it touches that cell.
std::optional<Weights> weights_in(const Mesh& mesh, const Location& location, Index cell) {
  Weights weights{};
  const auto nodes = mesh.cell(cell);
  for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
    if (location.weights[k] < negligible_weight) continue;
    const auto place = std::ranges::find(nodes, mesh.cell(location.cell)[k]);
    if (place == nodes.end()) return std::nullopt;
    weights[place - nodes.begin()] = location.weights[k];
  }
  return weights;
}

}  // namespace

bool touches(const Mesh& mesh, const Location& location, Index cell) {
  return weights_in(mesh, location, cell).has_value();
}

std::optional<WalkEnd> walk_in_cell(const Mesh& mesh, const Location& start, const Point& step, double most) {
  const Weights rates = barycentric_rates(mesh, start.cell, step);
  const double largest = std::ranges::max(rates);
  WalkEnd end{start, most};
  for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
    if (!std::isfinite(rates[k])) return std::nullopt;
    if (rates[k] >= 0) continue;
    if (start.weights[k] > 0) {
      end.fraction = std::min(end.fraction, -start.weights[k] / rates[k]);
    } else if (rates[k] < -negligible_weight * largest) {
      return std::nullopt;
    }
  }
  for (int k = 0; k < mesh.nodes_per_cell(); ++k) end.location.weights[k] += end.fraction * rates[k];
  drop_negligible(end.location.weights);
  return end;
}

Locator::Locator(Mesh mesh, std::vector<bool> blocked)
    : mesh_(std::move(mesh)), blocked_(std::move(blocked)), index_(std::make_shared<LazyIndex>()) {
  if (!blocked_.empty() && std::ssize(blocked_) != mesh_.cell_count()) {
    throw InputError(message("blocked has ", blocked_.size(), " entries for ", mesh_.cell_count(), " cells"));
  }
}

void Locator::search(const Point& point, double radius, const std::function<double(Index)>& visit) const {
  if (!to_vec(point).allFinite()) throw InputError(message("the point ", point, " is not finite"));
  std::call_once(index_->built, [&] { index_->index.emplace(mesh_); });
  index_->index->search(point, radius, visit);
}

Locator::Nearest Locator::nearest(const Point& point) const {
  Nearest best;
  search(point, infinity, [&](Index cell) {
    if (is_farther_than(mesh_, cell, point, best.distance)) return best.distance;
    const Nearest candidate = nearest_in_cell(mesh_, cell, point);
    if (candidate.distance < best.distance) best = candidate;
    return best.distance;
  });
  return best;
}

double Locator::allowance(Index cell) const {
  const double width = longest_edge(mesh_, cell);
  return mesh_.is_surface() ? std::max(width, 0.02 * mesh_.bounds().longest_side()) : 1e-6 * width;
}

bool Locator::is_in_gap(const Point& point, const Nearest& nearest) const {
  return is_beyond(nearest.location, point) && nearest.distance < longest_edge(mesh_, nearest.location.cell) &&
         mesh_.labels().stated_boundary->encloses(point);
}

bool Locator::is_beyond(const Location& place, const Point& point) const {
  return mesh_.labels().stated_boundary &&
         distance(point_at(mesh_, place.cell, place.weights), point) > allowance(place.cell) + rounding_of(point);
}

std::vector<Location> Locator::locate_all(const Point& point) const {
  const Nearest best = nearest(point);
  if (best.location.cell == no_index) return {};
  const double width = longest_edge(mesh_, best.location.cell);
  const double rounding = rounding_of(point);
  if (best.distance > allowance(best.location.cell) + rounding && !is_in_gap(point, best)) return {};

  const Point on_mesh = point_at(mesh_, best.location.cell, best.location.weights);
  const double radius = 1e-12 * width + rounding;
  std::vector<Location> found{best.location};
  search(on_mesh, radius, [&](Index cell) {
    if (cell == best.location.cell || is_farther_than(mesh_, cell, on_mesh, radius)) return radius;
    const Nearest candidate = nearest_in_cell(mesh_, cell, on_mesh);
    if (candidate.distance <= radius) found.push_back(candidate.location);
    return radius;
  });
  return found;
}

std::optional<Location> Locator::locate(const Point& point) const {
  const std::vector<Location> found = locate_all(point);
  if (found.empty()) return std::nullopt;
  const auto open = std::ranges::find_if(found, [&](const Location& place) { return !is_blocked(place.cell); });
  return open != found.end() ? *open : found.front();
}

Location Locator::at_node(Index node) const {
  const auto cells = mesh_.topology().cells_at(node);
  if (cells.empty()) return {};
  return corner_location(cells[0], corner_of(mesh_, cells[0], node));
}

/// The nearest place to a point in the gap, if it is at a node that a place on the boundary is at too. Across Sigma_0
/// it is not.
std::optional<Location> Locator::across_gap(const Location& from, const Point& to) const {
  const double apart = distance(point_at(mesh_, from.cell, from.weights), to);
  if (!mesh_.labels().stated_boundary || apart > 2 * longest_edge(mesh_, from.cell)) return std::nullopt;
  const Nearest end = nearest(to);
  if (is_blocked(end.location.cell) || !is_in_gap(to, end)) return std::nullopt;
  for (int k = 0; k < mesh_.nodes_per_cell(); ++k) {
    if (from.weights[k] > 0 && std::ranges::count(mesh_.cell(end.location.cell), mesh_.cell(from.cell)[k]) > 0) {
      return end.location;
    }
  }
  return std::nullopt;
}

WalkEnd Locator::walk(const Location& start, const Point& step, const StretchVisitor& visit) const {
  WalkEnd end{start, 0};
  const auto advance_in = [&](Index cell) {
    const auto weights = is_blocked(cell) ? std::nullopt : weights_in(mesh_, end.location, cell);
    const auto next = weights ? walk_in_cell(mesh_, {cell, *weights}, step, 1 - end.fraction) : std::nullopt;
    if (!next) return false;
    const double reached = end.fraction + next->fraction > 1 - negligible_weight ? 1 : end.fraction + next->fraction;
    if (visit) visit({cell, *weights}, next->location, end.fraction, reached);
    end = {next->location, reached};
    return true;
  };
  // A straight walk enters no cell twice; the bound matters only on a surface or a folded mesh.
  for (Index stretch = 0; stretch <= mesh_.cell_count() && end.fraction < 1; ++stretch) {
    const Weights& weights = end.location.weights;
    const Index heaviest = mesh_.cell(end.location.cell)[std::ranges::max_element(weights) - weights.begin()];
    if (std::ranges::none_of(mesh_.topology().cells_at(heaviest), advance_in)) break;
  }
  if (end.fraction == 1 || !visit) return end;
  const Point foot = to_point(to_vec(point_at(mesh_, start.cell, start.weights)) + to_vec(step));
  const std::optional<Location> last = across_gap(end.location, foot);
  if (!last) return end;
  visit(*last, *last, end.fraction, 1);
  return {*last, 1};
}

}  // namespace eikomesh
