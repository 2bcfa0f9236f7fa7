#include "eikomesh/solver/reflector.h"

#include <tbb/task_arena.h>

#include <set>

#include "eikomesh/mesh/groups.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/carrying.h"
#include "eikomesh/solver/leg.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Gives each node the source of the incident wave that its path reflects.
void name_first_sources(Solution& reflected, const UpwindGraph& upwind) {
  const Solution& incident = *reflected.incident;
  const Mesh& mesh = reflected.reader->discretisation().mesh;
  // Between two nodes, the nearer one decides.
  const auto nearest_source = [&](const Point& point) {
    double source = 0;
    for (const Location& place : incident.reader->discretisation().locator.locate_all(point)) {
      const Index node = mesh.cell(place.cell)[std::ranges::max_element(place.weights) - place.weights.begin()];
      if (incident.source[node] != no_index) source = incident.source[node];
    }
    return source;
  };
  const std::vector<double> labels =
      carry_along_paths(reflected, upwind, std::vector{std::optional<Field>(nearest_source)}, Carried::label);
  reflected.marched = std::make_shared<const Solution>(reflected);
  for (std::size_t node = 0; node < labels.size(); ++node) {
    if (!std::isnan(labels[node])) reflected.source[node] = static_cast<Index>(labels[node]);
  }
}

}  // namespace

Reflector::Reflector(std::shared_ptr<const Engine> engine)
    : engine_(std::move(engine)), name_(engine_->discretisation()->options.reflect.value_or("")) {
  const Discretisation& discretisation = *engine_->discretisation();
  const Mesh& mesh = discretisation.mesh;
  try {
    for (const Group& group : find_groups(mesh, name_, mesh.dimension() - 1, mesh.dimension() - 1))
      facets_.insert(facets_.end(), group.members.begin(), group.members.end());
  } catch (const InputError& error) {
    throw InputError(message("reflect needs a named interface or a group of facets, but ", error.what()));
  }

  std::set<std::pair<Index, Index>> parted;
  for (std::size_t first = 0; first < facets_.size(); first += mesh.dimension()) {
    const auto facet = std::span(facets_).subspan(first, mesh.dimension());
    const Index cell = cell_with(mesh, facet);
    for (int k = 0; cell != no_index && k < mesh.nodes_per_cell(); ++k) {
      const Index beyond =
          std::ranges::count(facet, mesh.cell(cell)[k]) == 0 ? mesh.topology().neighbour(cell, k) : no_index;
      if (beyond == no_index) continue;
      parted.insert(std::minmax(cell, beyond));
      if (!discretisation.medium.is_blocked(cell) && !discretisation.medium.is_blocked(beyond))
        cells_beside_.push_back({cell, beyond});
    }
  }

  mesh.topology().tabulate_neighbours();
  parts_.assign(mesh.cell_count(), no_index);
  for (Index root = 0; root < mesh.cell_count(); ++root) {
    if (parts_[root] != no_index) continue;
    parts_[root] = part_count_++;
    for (std::vector<Index> open{root}; !open.empty();) {
      const Index cell = open.back();
      open.pop_back();
      for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
        const Index next = mesh.topology().neighbour(cell, k);
        if (next == no_index || parts_[next] != no_index || parted.contains(std::minmax(cell, next)) ||
            discretisation.medium.is_blocked(cell) != discretisation.medium.is_blocked(next))
          continue;
        parts_[next] = parts_[root];
        open.push_back(next);
      }
    }
  }
}

std::vector<bool> Reflector::parts_with(const std::vector<Source>& sources) const {
  const Mesh& mesh = engine_->discretisation()->mesh;
  const InitialFront initial(engine_->discretisation(), sources);
  if (!initial.signed_sources().empty()) throw InputError("a reflected wave has no sign; leave signed or reflect out");
  std::vector<bool> open(part_count_, false);
  for (const SourcePiece& piece : initial.pieces()) {
    for (const Index cell : piece.hosts) open[parts_[cell]] = true;
  }
  // Boundary data may end on the reflector, and then says nothing of the side.
  const std::set<Index> on_reflector(facets_.begin(), facets_.end());
  for (const InitialFront::Seed& seed : initial.prescribed()) {
    if (on_reflector.contains(seed.node) && !cells_beside_.empty()) continue;
    for (const Index cell : mesh.topology().cells_at(seed.node)) open[parts_[cell]] = true;
  }
  for (const auto& [one, other] : cells_beside_) {
    if (!open[parts_[one]] || !open[parts_[other]]) continue;
    throw InputError(message("the reflector \"", name_, "\" has no side that is the sources' alone, as at ",
                             centroid(mesh, one), ": ",
                             parts_[one] == parts_[other] ? "paths lead round its end; extend it to the boundary"
                                                          : "a source lies on it or beyond it"));
  }
  return open;
}

std::shared_ptr<const Engine> Reflector::engine_for(const std::vector<bool>& open_parts) const {
  if (cells_beside_.empty()) return engine_;
  const std::lock_guard lock(making_engine_);
  std::shared_ptr<const Engine>& engine = engines_[open_parts];
  if (engine) return engine;
  const Discretisation& whole = *engine_->discretisation();
  std::vector<bool> closed(parts_.size());
  for (std::size_t cell = 0; cell < parts_.size(); ++cell) closed[cell] = !open_parts[parts_[cell]];
  // A thread that waits for the set-up must not take up another solve, which would wait for this lock.
  tbb::this_task_arena::isolate([&] {
    engine = make_engine(std::make_shared<const Discretisation>(
        whole.mesh, whole.coefficients.with_obstacles(std::move(closed)), whole.options));
  });
  return engine;
}

Source Reflector::source_on_reflector(const Solution& incident) const {
  const int corners = engine_->discretisation()->mesh.dimension();
  Source::Simplices reached{corners - 1};
  for (std::size_t first = 0; first < facets_.size(); first += corners) {
    const auto facet = std::span(facets_).subspan(first, corners);
    if (std::ranges::all_of(facet, [&](Index node) { return incident.u[node] < infinity; }))
      reached.nodes.insert(reached.nodes.end(), facet.begin(), facet.end());
  }
  // If the incident wave was stopped on its way, the reflected one starts too late to be seen.
  if (const double limit = engine_->discretisation()->options.max_value; reached.nodes.empty() && limit < infinity)
    return {Source::Simplices{corners - 1, facets_}, limit + std::abs(limit) + 1, name_};
  if (reached.nodes.empty())
    throw InputError(message("no path from the sources reaches the reflector \"", name_, "\""));
  Source source{std::move(reached), Field::per_node(incident.u), name_};
  if (!incident.carried.empty()) source.carry = Field::per_node(incident.carried);
  return source;
}

Solution Reflector::solve(const std::vector<Source>& sources, const std::vector<Point>& receivers) const {
  const auto has_carry = [](const Source& source) { return source.carry.has_value(); };
  if (std::ranges::any_of(sources, has_carry) && !std::ranges::all_of(sources, has_carry))
    throw InputError("with reflect, give carry to all sources or to none");
  const std::shared_ptr<const Engine> engine = engine_for(parts_with(sources));
  const auto incident = std::make_shared<const Solution>(solve_leg(*engine, sources, {}));
  UpwindGraph upwind;
  Solution reflected =
      solve_leg(*engine, {source_on_reflector(*incident)}, receivers, sources.size() > 1 ? &upwind : nullptr);
  reflected.incident = incident;
  reflected.warnings = incident->warnings;
  if (sources.size() > 1) name_first_sources(reflected, upwind);
  return reflected;
}

}  // namespace eikomesh
