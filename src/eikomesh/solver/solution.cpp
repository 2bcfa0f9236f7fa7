#include "eikomesh/solver/solution.h"

#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/estimate/error_estimate.h"
#include "eikomesh/solver/gap_value.h"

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
  std::optional<double> least;
  for (const Location& place : locator.locate_all(point)) {
    least = std::min(least.value_or(infinity), value_across_gap(*this, place, point));
  }
  return least;
}

const ErrorEstimate& estimate_of(const Solution& solution) {
  return interpolant_of(solution, "estimate its error").error_estimate(solution);
}

const std::vector<double>& Solution::error_estimate() const { return estimate_of(*this).values(); }

std::optional<double> Solution::error_estimate_at(const Point& point) const {
  const ErrorEstimate& estimate = estimate_of(*this);
  const std::optional<Location> place = place_of_value(*this, point);
  if (!place) return std::nullopt;
  if (value_across_gap(*this, *place, point) == infinity) return infinity;
  return estimate.at(*this, *place);
}

}  // namespace eikomesh
