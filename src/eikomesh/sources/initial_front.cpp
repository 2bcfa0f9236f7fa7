#include "eikomesh/sources/initial_front.h"

#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/geodesics/unfolded_ray.h"
#include "eikomesh/sources/thresholds.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {

namespace {

bool reaches_fixed_distance(const Discretisation& discretisation, const SourcePiece& piece) {
  return piece.count == 1 && discretisation.mesh.dimension() == 3 &&
         discretisation.options.scheme == Scheme::first_order && !discretisation.follows_flow;
}

void keep_least_for_each_node(std::vector<InitialFront::Seed>& seeds) {
  std::ranges::stable_sort(seeds, {},
                           [](const InitialFront::Seed& seed) { return std::pair(seed.node, seed.arrival.u); });
  for (std::size_t i = seeds.size(); i-- > 1;) {
    if (seeds[i - 1].node == seeds[i].node) seeds[i - 1].least = std::max(seeds[i - 1].least, seeds[i].least);
  }
  const auto same_node = [](const InitialFront::Seed& a, const InitialFront::Seed& b) { return a.node == b.node; };
  seeds.erase(std::unique(seeds.begin(), seeds.end(), same_node), seeds.end());
}

template <typename Claim>
std::span<const Claim> claims_of(const std::vector<Claim>& sorted, Index owner) {
  return {std::ranges::lower_bound(sorted, owner, {}, &Claim::first),
          std::ranges::upper_bound(sorted, owner, {}, &Claim::first)};
}

void check_simplices(const Mesh& mesh, const Source::Simplices& simplices) {
  if (simplices.dimension < 0 || simplices.dimension > mesh.dimension() || simplices.nodes.empty() ||
      simplices.nodes.size() % (simplices.dimension + 1) != 0) {
    throw InputError(
        message(simplices.nodes.size(), " nodes do not make simplices of dimension ", simplices.dimension));
  }
  for (const Index node : simplices.nodes) {
    if (node < 0 || node >= mesh.node_count()) throw InputError(message("the mesh has no node ", node));
  }
}

}  // namespace

InitialFront::InitialFront(std::shared_ptr<const Discretisation> discretisation, const std::vector<Source>& sources)
    : discretisation_(std::move(discretisation)),
      sources_(sources),
      listed_sources_(sources.size()),
      origin_times_(sources.size(), -infinity),
      origins_(sources.size()),
      is_at_source_(discretisation_->mesh.node_count(), false) {
  if (sources.empty()) throw InputError("there is no boundary data and no source, so u has nowhere to start");
  for (Index number = 0; number < std::ssize(sources); ++number) {
    const Source& source = sources[number];
    try {
      if (source.g.needs_mesh()) source.g.check_fits(discretisation_->mesh, "g");
      if (source.carry && source.carry->needs_mesh()) source.carry->check_fits(discretisation_->mesh, "carry");
      if (source.is_signed() && source.g.constant() != 0)
        throw InputError("a signed source starts at 0, so that u is continuous across it; leave g out");
      if (const auto* simplices = std::get_if<Source::Simplices>(&source.shape)) prescribe(source, *simplices, number);
      add_pieces(source, number);
      if (source.is_signed()) signed_sources_.push_back(source);
    } catch (const InputError& error) {
      const std::string name = source.name.empty() ? to_text(number) : "'" + source.name + "'";
      throw InputError(message("source ", name, ": ", error.what()));
    }
  }
  // Of prescribed nodes, only single ones are sure to be pieces too.
  double other_g = infinity;
  for (const Seed& seed : prescribed_) {
    if (std::get<Source::Simplices>(sources[seed.arrival.source].shape).dimension > 0)
      other_g = std::min(other_g, seed.arrival.u);
  }
  keep_least_for_each_node(prescribed_);
  sort_unique(covered_edges_);
  seed_from_pieces();
  if (discretisation_->polar_angles && !pieces_.empty()) seed_from_windows(other_g);
  // A node that is both prescribed and a piece keeps the piece's number.
  seeds_.insert(seeds_.end(), prescribed_.begin(), prescribed_.end());
  keep_least_for_each_node(seeds_);
  for (const Seed& seed : prescribed_) lowest_value_ = std::min(lowest_value_, seed.arrival.u);
  for (const SourcePiece& piece : pieces_) {
    lowest_value_ = std::min(lowest_value_, *std::min_element(piece.g.begin(), piece.g.begin() + piece.count));
  }
  if (!signed_sources_.empty() && lowest_value_ < 0)
    throw InputError(message("beside a signed source, g may not be negative, but it is ", lowest_value_));
}

void InitialFront::add_pieces(const Source& source, Index number) {
  listed_sources_[number] = number;
  for (SourcePiece& piece : source_pieces(*discretisation_, source)) {
    piece.source = number;
    if (piece.count == 1 && origin_times_[number] == -infinity) {
      std::tie(origins_[number], origin_times_[number]) = std::pair(piece.corners[0], piece.g[0]);
    } else if (piece.count == 1) {
      piece.source = static_cast<Index>(origins_.size());
      listed_sources_.push_back(number);
      origins_.push_back(piece.corners[0]);
      origin_times_.push_back(piece.g[0]);
    }
    pieces_.push_back(std::move(piece));
  }
}

void InitialFront::prescribe(const Source& source, const Source::Simplices& simplices, Index number) {
  const Mesh& mesh = discretisation_->mesh;
  check_simplices(mesh, simplices);
  const std::size_t size = simplices.dimension + 1;
  for (std::size_t i = 0; i < simplices.nodes.size(); ++i) {
    for (std::size_t j = i - i % size; j < i; ++j) {
      covered_edges_.emplace_back(std::minmax(simplices.nodes[i], simplices.nodes[j]));
    }
  }
  std::vector<Index> nodes = simplices.nodes;
  sort_unique(nodes);
  std::erase_if(nodes, [&](Index node) { return discretisation_->medium.node_sample(node) == no_index; });
  if (nodes.empty()) throw InputError("all its nodes lie inside obstacles or belong to no cell");
  const std::vector<double> g = source.g.at_nodes(mesh, nodes);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    prescribed_.push_back({nodes[i], {checked_start_value(g[i], mesh.point(nodes[i])), {}, number}});
    is_at_source_[nodes[i]] = true;
  }
}

double InitialFront::first_order_reach(const Mat<3>& slowness) const {
  const Box& bounds = discretisation_->mesh.bounds();
  return threshold::first_order_share_of_diagonal * (slowness * (to_vec(bounds.upper) - to_vec(bounds.lower))).norm() /
         pieces_.size();
}

std::vector<Index> InitialFront::cells_around(const SourcePiece& piece) const {
  const Discretisation& discretisation = *discretisation_;
  const Mesh& mesh = discretisation.mesh;
  std::vector<Index> cells = piece.hosts;
  sort_unique(cells);
  if (discretisation.options.scheme == Scheme::festa_falcone) return cells;

  // Widths are costs, so the region is long where sigma makes the stencils long.
  const Mat<3>& slowness = piece_costs_.back().slowness;
  const auto cost = [&](const Point& a, const Point& b) { return (slowness * (to_vec(a) - to_vec(b))).norm(); };
  double radius = 0;
  std::vector<Index> frontier;
  for (const Index cell : cells) {
    for (const Index a : mesh.cell(cell)) {
      frontier.push_back(a);
      for (const Index b : mesh.cell(cell))
        radius = std::max(radius, threshold::ray_radius * cost(mesh.point(a), mesh.point(b)));
    }
  }
  if (piece.count > 1 && mesh.dimension() == 3) radius = 0;
  if (reaches_fixed_distance(discretisation, piece)) radius = std::max(radius, first_order_reach(slowness));
  std::unordered_set<Index> seen_nodes(frontier.begin(), frontier.end());
  std::unordered_set<Index> seen_cells(cells.begin(), cells.end());
  for (std::size_t next = 0; next < frontier.size() && cells.size() < threshold::most_cells_around_a_piece; ++next) {
    for (const Index cell : mesh.topology().cells_at(frontier[next])) {
      if (discretisation.medium.is_blocked(cell) || !seen_cells.insert(cell).second) continue;
      cells.push_back(cell);
      for (const Index node : mesh.cell(cell)) {
        const bool near = cost(mesh.point(node), piece.corners[0]) < (1 - threshold::radius_rounding) * radius;
        if (near && seen_nodes.insert(node).second) frontier.push_back(node);
      }
    }
  }
  return cells;
}

void InitialFront::seed_from_pieces() {
  const Mesh& mesh = discretisation_->mesh;

  for (Index number = 0; number < std::ssize(pieces_); ++number) {
    const SourcePiece& piece = pieces_[number];
    piece_costs_.push_back(discretisation_->medium.centre_cost(piece.hosts[0]));
    refractors_.push_back(refractors_near(*discretisation_, piece));
    std::vector<Index> nodes;
    for (const Index cell : cells_around(piece)) {
      cell_claims_.emplace_back(cell, number);
      nodes.insert(nodes.end(), mesh.cell(cell).begin(), mesh.cell(cell).end());
    }
    sort_unique(nodes);
    for (const Index node : nodes) node_claims_.emplace_back(node, number);
    // u has a kink at a source, under which a cubic would dip. Those cells can do without one where straight rays go
    // well beyond them.
    const bool is_passed_by_rays = piece.count == 1 || (mesh.dimension() == 2 && !discretisation_->polar_angles);
    for (const Index cell : piece.hosts) {
      hosts_.insert(cell);
      for (const Index node : mesh.cell(cell)) is_at_source_[node] = is_at_source_[node] || is_passed_by_rays;
    }
  }
  std::ranges::sort(cell_claims_);
  std::ranges::sort(node_claims_);
  for (auto first = node_claims_.begin(); first != node_claims_.end();) {
    const auto last = std::find_if(first, node_claims_.end(), [&](Claim claim) { return claim.first != first->first; });
    const TracedArrival arrival = best_ray(discretisation_->locator.at_node(first->first), {first, last}, true);
    if (arrival.u < infinity) seeds_.push_back({first->first, arrival});
    first = last;
  }
}

void InitialFront::seed_from_windows(double other_g) {
  windows_.emplace(*discretisation_, pieces_, other_g);
  for (const Index node : windows_->nodes()) {
    const auto [ray, least] = unfolded_ray(*discretisation_, *windows_, node);
    if (ray.u < infinity) seeds_.push_back({node, ray, least});
  }
}

TracedArrival InitialFront::best_ray(const Location& place, std::span<const Claim> claims, bool is_node) const {
  const Point point = point_at(discretisation_->mesh, place.cell, place.weights);
  std::vector<std::pair<double, Index>> ranked;
  for (const Claim& claim : claims) {
    ranked.emplace_back(ray_foot(pieces_[claim.second], point, piece_costs_[claim.second]).estimate, claim.second);
  }
  std::ranges::sort(ranked);
  TracedArrival best;
  int found = 0;
  for (auto next = ranked.begin(); next != ranked.end() && found < threshold::rays_per_node; ++next) {
    const SourcePiece& piece = pieces_[next->second];
    const std::vector<Refractor>& refractors = refractors_[next->second];
    // On a surface, the windows have the straight rays.
    TracedArrival arrival =
        discretisation_->polar_angles ? TracedArrival{} : straight_ray(*discretisation_, piece, place);
    if (const TracedArrival bent = bent_ray(*discretisation_, piece, refractors, place); bent.u < arrival.u)
      arrival = bent;
    // A node gets a head wave from its neighbours on the interface, but a point in the source's own cells cannot.
    if (const TracedArrival head =
            is_node ? TracedArrival{} : head_wave_ray(*discretisation_, piece, refractors, place);
        head.u < arrival.u)
      arrival = head;
    found += arrival.u < infinity ? 1 : 0;
    if (arrival.u < best.u) best = arrival;
  }
  return best;
}

TracedArrival InitialFront::trace_to(Index node) const {
  return best_ray(discretisation_->locator.at_node(node), claims_of(node_claims_, node), true);
}

TracedArrival InitialFront::trace_to(const Location& place) const {
  return best_ray(place, claims_of(cell_claims_, place.cell), false);
}

Bracket InitialFront::ray_to(const Location& place) const {
  Bracket bracket = windows_ ? unfolded_ray(*discretisation_, *windows_, place) : Bracket{};
  if (const TracedArrival ray = trace_to(place); ray.u < bracket.ray.u) bracket.ray = ray;
  return bracket;
}

std::vector<const SourcePiece*> InitialFront::pieces_near(Index cell) const {
  std::vector<const SourcePiece*> pieces;
  for (const Claim& claim : claims_of(cell_claims_, cell)) pieces.push_back(&pieces_[claim.second]);
  return pieces;
}

Bracket InitialFront::seed_at(Index node) const {
  const auto seed = std::ranges::lower_bound(seeds_, node, {}, &Seed::node);
  return seed != seeds_.end() && seed->node == node ? Bracket{seed->arrival, seed->least} : Bracket{};
}

bool InitialFront::is_within_one_source(Index a, Index b) const {
  if (std::ranges::binary_search(covered_edges_, std::pair<Index, Index>(std::minmax(a, b)))) return true;

  return !(is_prescribed(a) && is_prescribed(b)) && seed_at(a).ray.source == seed_at(b).ray.source;
}

}  // namespace eikomesh
