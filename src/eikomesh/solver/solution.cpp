#include "eikomesh/solver/solution.h"

#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/estimate/error_estimate.h"
#include "eikomesh/solver/gap_value.h"
#include "eikomesh/solver/signs.h"
#include "eikomesh/solver/thresholds.h"

namespace eikomesh {
namespace {

const Interpolant& interpolant_of(const Solution& solution, std::string_view use) {
  const std::size_t count = solution.u.size();
  if (!solution.reader || std::cmp_not_equal(count, solution.reader->discretisation().mesh.node_count()) ||
      solution.gradient.size() != count || solution.source.size() != count) {
    throw InputError("only a solution as the solver returned it can " + std::string(use));
  }
  return *solution.reader;
}

/// The one of a point's cells that `at` takes its value from.
std::optional<Location> place_of_value(const Solution& solution, const Point& point) {
  const std::vector<Location> places = solution.reader->discretisation().locator.locate_all(point);
  if (places.empty()) return std::nullopt;
  return std::ranges::min(places, {}, [&](const Location& place) { return value_across_gap(solution, place, point); });
}

}  // namespace

Index Solution::unreached() const {
  const bool knows_mesh = reader && std::ssize(u) == reader->discretisation().mesh.node_count();
  Index count = 0;
  for (Index node = 0; node < std::ssize(u); ++node) {
    if (u[node] == infinity && !(knows_mesh && reader->discretisation().mesh.topology().cells_at(node).empty()))
      ++count;
  }
  return count;
}

std::optional<double> Solution::at(const Point& point) const {
  const Locator& locator = interpolant_of(*this, "be read between its nodes").discretisation().locator;
  // On Sigma_0 that is the lower side's value, and on an obstacle's rim the free side's.
  const std::vector<Location> places = locator.locate_all(point);
  if (places.empty()) return std::nullopt;
  double least = infinity;
  for (const Location& place : places) least = std::min(least, value_across_gap(as_marched(), place, point));
  return least < infinity ? sign_at(*reader, places[0].cell, point) * least : least;
}

std::optional<Point> Solution::gradient_at(const Point& point) const {
  const Interpolant& interpolant = interpolant_of(*this, "be read between its nodes");
  const std::optional<Location> place = place_of_value(as_marched(), point);
  if (!place) return std::nullopt;
  const Mesh& mesh = interpolant.discretisation().mesh;
  if (const std::optional<Point> across = gradient_at_contour(*this, *place)) return across;
  // One-sided differences towards each corner stay in the cell, and so on one side of any interface.
  Weights rises{};
  for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
    const auto value_after = [&](int steps) {
      const double share = steps * threshold::gradient_step;
      Location moved = *place;
      for (int j = 0; j < mesh.nodes_per_cell(); ++j) {
        // The small part towards the centroid leads off a node, whose own value may not be the cell's.
        const double goal = (j == k ? 0.5 : 0) + 0.5 / mesh.nodes_per_cell();
        moved.weights[j] += share * (goal - place->weights[j]);
      }
      return interpolant.value(as_marched(), moved);
    };
    rises[k] = (-5 * value_after(1) + 8 * value_after(2) - 3 * value_after(3)) / threshold::gradient_step;
  }
  const Vec<3> slope = to_vec(linear_gradient(mesh, place->cell, rises));
  return slope.allFinite() ? to_point(sign_at(interpolant, place->cell, point) * slope) : Point{};
}

const ErrorEstimate& estimate_of(const Solution& solution) {
  return interpolant_of(solution, "estimate its error").error_estimate(solution.as_marched());
}

const std::vector<double>& Solution::error_estimate() const { return estimate_of(*this).values(); }

std::optional<double> Solution::error_estimate_at(const Point& point) const {
  const ErrorEstimate& estimate = estimate_of(*this);
  const std::optional<Location> place = place_of_value(as_marched(), point);
  if (!place) return std::nullopt;
  if (value_across_gap(as_marched(), *place, point) == infinity) return infinity;
  return estimate.at(as_marched(), *place);
}

}  // namespace eikomesh
