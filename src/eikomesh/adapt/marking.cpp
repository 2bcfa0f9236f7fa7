#include "eikomesh/adapt/marking.h"

#include "eikomesh/adapt/thresholds.h"
#include "eikomesh/solver/estimate/error_estimate.h"

namespace eikomesh {
namespace {

/// Finds the factors by which the edges at each node should shrink, so that the fewest nodes bring every estimate down
/// to its goal. That is a convex problem, whose multipliers are found by scaling each with its constraint's excess.
class Allocation {
 public:
  Allocation(const ErrorEstimate& estimate, double order, int dimension)
      : estimate_(estimate), order_(order), dimension_(dimension), factors_(estimate.made().size(), 1) {}

  /// `goals` has the share of its estimate that each node may keep.
  std::vector<double> solve(std::span<const double> goals) {
    const std::vector<Vec<1>> before = predict();
    std::vector<double> multipliers(goals.size());
    std::ranges::transform(goals, multipliers.begin(), [](double goal) { return goal < 1 ? 1 - goal : 0; });
    for (int round = 0;; ++round) {
      std::vector<double> parts = estimate_.transport().backward(multipliers);
      for (std::size_t node = 0; node < parts.size(); ++node) parts[node] *= std::abs(estimate_.made()[node]);
      // The first round starts with the node that matters most at the largest factor.
      const double scale =
          round > 0 ? 1 : std::pow(threshold::most_shrinking, order_ + dimension_) / std::ranges::max(parts);
      if (!std::isfinite(scale)) return factors_;
      for (std::size_t node = 0; node < parts.size(); ++node) factors_[node] = factor_for(scale * parts[node]);
      if (round == threshold::allocation_rounds) return factors_;
      const std::vector<Vec<1>> after = predict();
      for (std::size_t node = 0; node < goals.size(); ++node) {
        if (multipliers[node] == 0 || !(before[node][0] > 0)) continue;
        multipliers[node] *= scale * std::pow(after[node][0] / before[node][0] / goals[node], 1 + dimension_ / order_);
      }
    }
  }

 private:
  double factor_for(double part) const {
    return part > 1 ? std::min(std::pow(part, 1 / (order_ + dimension_)), threshold::most_shrinking) : 1;
  }

  /// The sum of the sizes of the errors along each node's rays, with the present factors.
  std::vector<Vec<1>> predict() const {
    return estimate_.transport().forward<1>([&](Index node, const Vec<1>& inherited) {
      const double gain = order_ == 1 ? factors_[node] : factors_[node] * factors_[node];
      return Vec<1>(inherited[0] + std::abs(estimate_.made()[node]) / gain);
    });
  }

  const ErrorEstimate& estimate_;
  double order_;
  int dimension_;
  std::vector<double> factors_;
};

std::vector<Point> reflector_points(const Solution& reflected) {
  std::vector<Point> points;
  for (const InitialFront::Seed& seed : reflected.reader->initial().prescribed())
    points.push_back(reflected.reader->discretisation().mesh.point(seed.node));
  return points;
}

double largest_on_reflector(const Solution& reflected) {
  double largest = 0;
  for (const InitialFront::Seed& seed : reflected.reader->initial().prescribed())
    largest = std::max(largest, reflected.incident->error_estimate()[seed.node]);
  return largest;
}

}  // namespace

std::vector<double> halvings_for(const Solution& shown, std::span<const Point> receivers, double error,
                                 double final_aim) {
  const Solution& solution = shown.as_marched();
  const ErrorEstimate& estimate = estimate_of(solution);
  const Discretisation& discretisation = solution.reader->discretisation();
  const Mesh& mesh = discretisation.mesh;
  const double order = solution.scheme == Scheme::second_order ? 2 : 1;
  const double aim = std::max(final_aim, error / std::pow(threshold::most_aimed_shrinking, order));

  std::vector<double> goals(mesh.node_count(), 1);
  const auto ask_of = [&](Index node) {
    if (estimate.values()[node] > aim && estimate.values()[node] < infinity)
      goals[node] = std::max(aim / estimate.values()[node], std::pow(threshold::most_aimed_shrinking, -order));
  };
  for (Index node = 0; node < mesh.node_count() && receivers.empty(); ++node) ask_of(node);
  std::vector<Index> ill_read;
  for (const Point& receiver : receivers) {
    for (const Location& place : discretisation.locator.locate_all(receiver)) {
      std::ranges::for_each(mesh.cell(place.cell), ask_of);
      if (reading_error(solution, place) > aim / 2) ill_read.push_back(place.cell);
    }
  }
  std::vector<double> factors = Allocation(estimate, order, mesh.dimension()).solve(goals);
  for (const Index cell : ill_read) {
    for (const Index node : mesh.cell(cell)) factors[node] = std::max(factors[node], 2.0);
  }

  const Box& bounds = mesh.bounds();
  const double shortest = threshold::shortest_edge * std::max(distance(bounds.lower, {}), distance(bounds.upper, {}));
  std::vector<double> halvings(mesh.cell_count(), 0);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    double factor = 1;
    for (const Index node : mesh.cell(cell)) factor = std::max(factor, factors[node]);
    if (factor > 1 && longest_edge(mesh, cell) > shortest) halvings[cell] = mesh.dimension() * std::log2(factor);
  }
  // What the incident wave brings to a reflector is made on its way there.
  if (solution.incident && largest_on_reflector(solution) > aim / 2) {
    const std::vector<double> before =
        halvings_for(*solution.incident, reflector_points(solution), largest_on_reflector(solution), aim / 2);
    std::ranges::transform(halvings, before, halvings.begin(), [](double a, double b) { return std::max(a, b); });
  }
  // A little over the tolerance, every cell may ask for too little to be refined.
  if (const double most = std::ranges::max(halvings); most > 0 && most < mesh.dimension()) {
    for (double& count : halvings) count *= mesh.dimension() / most;
  }
  return halvings;
}

}  // namespace eikomesh
