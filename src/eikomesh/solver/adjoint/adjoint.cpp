#include "eikomesh/solver/adjoint/adjoint.h"

#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/engine.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {

namespace {

const Discretisation& checked_for_adjoint(const Solver& solver) {
  const Discretisation& discretisation = *solver.engine().discretisation();
  const std::string_view obstacle = discretisation.options.scheme == Scheme::festa_falcone ? "festa-falcone"
                                    : discretisation.follows_flow
                                        ? "the steps along the flow that this anisotropy needs"
                                    : discretisation.options.reflect ? "a reflected wave"
                                                                     : "";
  if (obstacle.empty()) return discretisation;
  throw InputError(message("the scheme's derivative is not known for ", obstacle, "; use the ray's"));
}

}  // namespace

AdjointSolve::AdjointSolve(const Parameters& parameters, Replay& replay, const Source& source,
                           const std::vector<Point>& receivers)
    : parameters_(parameters),
      replay_(replay),
      receivers_(receivers),
      solution_(replay.solve(source, receivers)),
      adjoints_(solution_.u.size(), JetState::Zero()),
      by_numbers_(parameters.slopes().rows(), 0),
      sums_(parameters.count(), 0) {
  for (const Point& receiver : receivers) times_.push_back(solution_.at(receiver).value_or(std::nan("")));
}

std::span<const Partial> AdjointSolve::partials_of(Index node) {
  if (!keeps_partials_) {
    scratch_.clear();
    replay_.linearise_node(node, scratch_);
    return scratch_;
  }
  constexpr std::size_t not_yet = std::numeric_limits<std::size_t>::max();
  ranges_.resize(adjoints_.size(), {not_yet, 0});
  auto& [first, count] = ranges_[node];
  if (first == not_yet) {
    first = partials_.size();
    replay_.linearise_node(node, partials_);
    count = partials_.size() - first;
  }
  return std::span(partials_).subspan(first, count);
}

void AdjointSolve::pass_on(std::span<const Partial> partials, const JetState& adjoint, AdjointResult& result) {
  for (const Partial& partial : partials) {
    const double share = partial.change.dot(adjoint);
    if (share == 0) continue;
    if (partial.of == Partial::Of::source) {
      result.by_place[partial.index] += share;
    } else if (partial.of == Partial::Of::medium) {
      if (by_numbers_[partial.index] == 0) touched_.push_back(partial.index);
      by_numbers_[partial.index] += share;
    } else {
      if (adjoints_[partial.index].isZero(0)) {
        waiting_.emplace_back(solution_.u[partial.index], partial.index);
        std::ranges::push_heap(waiting_);
      }
      adjoints_[partial.index] += share * partial.direction;
    }
  }
}

void AdjointSolve::gather_values(AdjointResult& result) {
  std::vector<Index> values;
  for (const std::size_t number : std::exchange(touched_, {})) {
    const double share = std::exchange(by_numbers_[number], 0);
    for (Parameters::Slopes::InnerIterator slope(parameters_.slopes(), static_cast<std::ptrdiff_t>(number)); slope;
         ++slope) {
      if (sums_[slope.col()] == 0) values.push_back(static_cast<Index>(slope.col()));
      sums_[slope.col()] += share * slope.value();
    }
  }
  sort_unique(values);
  for (const Index value : values) result.by_values.emplace_back(value, std::exchange(sums_[value], 0));
}

AdjointResult AdjointSolve::pass(std::span<const std::pair<Index, double>> weights) {
  AdjointResult result;
  double largest = 0;
  for (const auto& [receiver, weight] : weights) {
    if (!std::isfinite(times_[receiver]) || weight == 0) continue;
    largest = std::max(largest, std::abs(weight));
    scratch_.clear();
    replay_.linearise_reading(receivers_[receiver], scratch_);
    pass_on(scratch_, weight * JetState::UnitX(), result);
  }
  // Where a parent is later than its child, it is visited again with what comes too late.
  for (std::size_t visits = 0; !waiting_.empty(); ++visits) {
    if (visits > threshold::most_adjoint_visits * adjoints_.size())
      throw ConvergenceError(
          "the scheme's derivative does not settle, as its steps depend on each other in a cycle; use the ray's");
    std::ranges::pop_heap(waiting_);
    const Index node = waiting_.back().second;
    waiting_.pop_back();
    const JetState adjoint = std::exchange(adjoints_[node], JetState::Zero());
    // A gradient changes by about a change of u over the length of an edge.
    const Mesh& mesh = parameters_.discretisation()->mesh;
    const auto is_small = [&](double size) { return size < threshold::least_adjoint * largest; };
    if (is_small(std::abs(adjoint[0])) &&
        is_small(adjoint.tail<3>().norm() / longest_edge(mesh, mesh.topology().cells_at(node)[0])))
      continue;
    pass_on(partials_of(node), adjoint, result);
  }
  gather_values(result);
  keeps_partials_ = true;
  return result;
}

Adjoint::Adjoint(const Solver& solver, const Unknowns& unknowns)
    : parameters_(checked_for_adjoint(solver), unknowns), moves_sources_(unknowns.sources) {
  idle_.push_back(make_replay(parameters_, parameters_.discretisation(), moves_sources_));
}

void Adjoint::solve(const Source& source, const std::vector<Point>& receivers,
                    const std::function<void(AdjointSolve&)>& use) {
  std::unique_ptr<Replay> replay;
  if (const std::lock_guard lock(lending_); !idle_.empty()) {
    replay = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!replay) {
    const Discretisation& first = *parameters_.discretisation();
    replay = make_replay(parameters_, std::make_shared<Discretisation>(first.mesh, first.coefficients, first.options),
                         moves_sources_);
  }
  AdjointSolve solved(parameters_, *replay, source, receivers);
  use(solved);
  const std::lock_guard lock(lending_);
  idle_.push_back(std::move(replay));
}

}  // namespace eikomesh
