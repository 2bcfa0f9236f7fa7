#include "eikomesh/analysis/estimate.h"

#include <numeric>

#include "eikomesh/solver/estimate/error_estimate.h"
#include "eikomesh/support/message.h"

namespace eikomesh {
namespace {

constexpr double notable_error_share = 0.01;

double two_digits(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 1);
  return std::round(value / unit) * unit;
}

/// The fewest nodes that make half of the error, those that make most first.
std::vector<Point> main_contributors(const Solution& solution) {
  const std::vector<double> parts = error_contributions(solution);
  std::vector<Index> nodes(parts.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  std::ranges::stable_sort(nodes, std::greater{}, [&](Index node) { return parts[node]; });
  std::vector<Point> places;
  double rest = std::accumulate(parts.begin(), parts.end(), 0.0) / 2;
  for (auto node = nodes.begin(); node != nodes.end() && (places.empty() || rest > 0); rest -= parts[*node++])
    places.push_back(solution.reader->discretisation().mesh.point(*node));
  return places;
}

}  // namespace

EstimateNorms estimate_norms(const Solution& solution) {
  const std::vector<double>& errors = solution.error_estimate();
  EstimateNorms norms;
  Index reached = 0;
  for (Index node = 0; node < std::ssize(errors); ++node) {
    if (errors[node] == infinity) continue;
    ++reached;
    norms.mean += errors[node];
    if (norms.worst_node == no_index || errors[node] > norms.linf)
      std::tie(norms.linf, norms.worst_node) = std::pair(errors[node], node);
  }
  norms.mean /= std::max(reached, 1);
  return norms;
}

std::vector<double> error_contributions(const Solution& solution) {
  const ErrorEstimate& estimate = estimate_of(solution);
  const auto reached = std::ranges::count_if(solution.u, [](double u) { return u < infinity; });
  std::vector<double> parts =
      estimate.transport().backward(std::vector(solution.u.size(), 1.0 / std::max<double>(reached, 1)));
  for (std::size_t node = 0; node < parts.size(); ++node) parts[node] *= std::abs(estimate.made()[node]);
  return parts;
}

std::optional<std::string> accuracy_warning(const Solution& solution) {
  double size = 0;
  double error = 0;
  const std::vector<double>& errors = solution.error_estimate();
  for (std::size_t node = 0; node < errors.size(); ++node) {
    if (solution.u[node] == infinity) continue;
    size += std::abs(solution.u[node]);
    error += errors[node];
  }
  if (!(size > 0 && error > notable_error_share * size)) return std::nullopt;
  const std::vector<Point> places = main_contributors(solution);
  const Box box = bounding_box(places);
  const double unit =
      std::pow(10.0, std::floor(std::log10(solution.reader->discretisation().mesh.bounds().longest_side())) - 3);
  const auto rounded = [&](Point point) {
    for (double& coordinate : point) coordinate = std::round(coordinate / unit) * unit + 0.0;
    return point;
  };
  const std::string spread = places.size() == 1 ? ""
                                                : message(", and half of it is made between ", rounded(box.lower),
                                                          " and ", rounded(box.upper));
  return message("the estimated error is ", two_digits(100 * error / size), "% of u on average; it grows fastest at ",
                 rounded(places[0]), spread, "; refine the mesh there",
                 solution.scheme == Scheme::festa_falcone ? "" : ", or adapt it");
}

}  // namespace eikomesh
