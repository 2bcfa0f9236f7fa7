#include "eikomesh/solver/estimate/error_estimate.h"

#include "eikomesh/solver/engine.h"
#include "eikomesh/solver/estimate/distribution.h"
#include "eikomesh/solver/estimate/flattening.h"
#include "eikomesh/solver/estimate/ragged_edges.h"
#include "eikomesh/solver/solver.h"
#include "eikomesh/solver/thresholds.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {
namespace {

std::vector<Provenance> provenances(const Interpolant& interpolant, const Solution& solution) {
  std::vector<Provenance> all(solution.u.size(), {.is_exact = true});
  for_each_block(static_cast<Index>(all.size()), [&](Index first, Index last) {
    for (Index node = first; node < last; ++node) {
      if (solution.u[node] < infinity) all[node] = interpolant.provenance(solution, node);
    }
  });
  return all;
}

/// A reflected wave starts with the error of the incident one. Its sign is lost, so it must not cancel.
void add_incident_errors(const Interpolant& interpolant, const Solution& incident, std::span<double> made) {
  for (const InitialFront::Seed& seed : interpolant.initial().prescribed())
    made[seed.node] +=
        std::copysign(incident.error_estimate()[seed.node] / threshold::estimate_margin, made[seed.node]);
}

}  // namespace

ErrorEstimate::ErrorEstimate(const Interpolant& interpolant, const Solution& solution) {
  carry_errors(interpolant, solution);
  if (solution.scheme == Scheme::festa_falcone) compare_with_second_order(interpolant, solution);
}

void ErrorEstimate::carry_errors(const Interpolant& interpolant, const Solution& solution) {
  const Mesh& mesh = interpolant.discretisation().mesh;
  const std::vector<Chord> chords = chords_of(mesh);
  made_ = flattening_errors(interpolant, solution, chords);
  add_ragged_edges(interpolant, solution, made_);
  if (solution.incident) add_incident_errors(interpolant, *solution.incident, made_);
  std::vector<Transport::Rows> rows;
  {
    const std::vector<Provenance> from = provenances(interpolant, solution);
    UnfilledArray<CellResidual> residuals(mesh.cell_count());
    find_step_residuals(interpolant, solution, from, residuals.items());
    add_medium_residuals(interpolant, solution, chords, residuals.items());
    add_interface_residuals(mesh, solution, chords, residuals.items());
    rows = distribute(interpolant, solution, from, residuals.items(), made_);
  }
  transport_.emplace(rows, solution.u);

  // Equation 42: the signed error, and its size without what cancels between neighbouring rays.
  const auto errors = transport_->forward<2>([&](Index node, const Vec<2>& inherited) {
    const double error = inherited[0] + made_[node];
    return Vec<2>(error, inherited[1] + std::abs(error) - std::abs(inherited[0]));
  });
  values_.resize(errors.size());
  for (std::size_t node = 0; node < errors.size(); ++node)
    values_[node] = solution.u[node] < infinity ? threshold::estimate_margin * std::abs(errors[node][1]) : infinity;
  assert(std::ranges::none_of(values_, [](double value) { return std::isnan(value); }));
  // Such a node hands on the error of the source between the nodes, but has none itself.
  for (const InitialFront::Seed& seed : interpolant.initial().prescribed()) {
    if (solution.u[seed.node] == seed.arrival.u)
      values_[seed.node] = solution.incident ? solution.incident->error_estimate()[seed.node] : 0;
  }
}

/// A long step can leave u falling along a ray, and its residual then misleads. A second-order solve on the same mesh
/// takes a fraction of the time that the sweeps took.
void ErrorEstimate::compare_with_second_order(const Interpolant& interpolant, const Solution& solution) {
  const Discretisation& own = interpolant.discretisation();
  if (needs_flow_under_drift(own)) return;
  auto marching = std::make_shared<const Discretisation>(own.mesh, own.coefficients, SolverOptions{});
  if (marching->options.scheme != Scheme::second_order) return;
  const Solution solved = Solver(make_engine(std::move(marching))).solve(interpolant.initial().sources());
  const Solution& better = solved.as_marched();
  double inherited = 0;
  for (const InitialFront::Seed& seed : interpolant.initial().prescribed())
    inherited = std::max(inherited, solution.incident ? solution.incident->error_estimate()[seed.node] : 0);
  const std::vector<double>& its_error = better.error_estimate();
  for (std::size_t node = 0; node < values_.size(); ++node) {
    if (std::max(solution.u[node], better.u[node]) < infinity)
      values_[node] = std::abs(solution.u[node] - better.u[node]) + its_error[node] + inherited;
  }
}

double ErrorEstimate::at(const Solution& solution, const Location& place) const {
  const auto nodes = solution.reader->discretisation().mesh.cell(place.cell);
  double sum = 0;
  double total = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (values_[nodes[k]] == infinity) continue;
    sum += place.weights[k] * values_[nodes[k]];
    total += place.weights[k];
  }
  return (total > 0 ? sum / total : 0) + reading_error(solution, place);
}

double reading_error(const Solution& solution, const Location& place) {
  return (1 - std::ranges::max(place.weights)) * unsigned_step_error(*solution.reader, solution, place.cell);
}

}  // namespace eikomesh
