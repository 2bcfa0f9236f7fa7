#pragma once

#include <memory>
#include <unordered_set>
#include <vector>

#include "eikomesh/sources/bent_ray.h"
#include "eikomesh/sources/geodesics/windows.h"

namespace eikomesh {

/// The sources as values on nodes, from which every scheme starts: g where they lie on nodes, and straight rays to the
/// nodes around them.
class InitialFront {
 public:
  /// A node with a first value. A cheaper path may still undercut it.
  struct Seed {
    Index node;
    Arrival arrival;
    double least = -infinity;  ///< No path takes less.
  };

  /// Throws InputError, naming the source, for one that misses the mesh or whose g is not finite.
  InitialFront(std::shared_ptr<const Discretisation> discretisation, const std::vector<Source>& sources);

  const std::vector<Source>& sources() const { return sources_; }
  const std::vector<Source>& signed_sources() const { return signed_sources_; }

  /// In ascending order of node, each node once.
  const std::vector<Seed>& seeds() const { return seeds_; }
  /// Infinite for a node that is no seed.
  Bracket seed_at(Index node) const;

  /// The least g.
  double lowest_value() const { return lowest_value_; }

  /// The nodes of Source::Simplices, with their g.
  const std::vector<Seed>& prescribed() const { return prescribed_; }

  bool is_prescribed(Index node) const { return std::ranges::binary_search(prescribed_, node, {}, &Seed::node); }

  /// Whether a node lies on a source, in a point source's cell, or in the plane in a cell that a source passes through.
  bool is_at_source(Index node) const { return is_marked(is_at_source_, node); }

  /// Whether u may be interpolated along an edge. Between two nodes at sources it may only if one source covers the
  /// edge: otherwise two point sources would act as the line through them.
  bool may_interpolate(Index a, Index b) const {
    return !is_at_source(a) || !is_at_source(b) || is_within_one_source(a, b);
  }

  /// Within a solve, each point of a source has a number of its own, since its front meets the others' in a shock.
  /// This is the place in the caller's list of the source that a number belongs to.
  Index listed_source(Index source) const { return source == no_index ? no_index : listed_sources_[source]; }
  bool renumbers_sources() const { return listed_sources_.back() + 1 != std::ssize(listed_sources_); }

  /// g of a point source; minus infinity for any other.
  double origin_time(Index source) const { return source == no_index ? -infinity : origin_times_[source]; }

  /// The place of a point source.
  const Point& origin(Index source) const { return origins_[source]; }

  /// For derivatives by that place. The seeds do not follow.
  Point& origin(Index source) { return origins_[source]; }

  /// The best ray of straight legs from a source nearby, as a node or another place takes it.
  TracedArrival trace_to(Index node) const;
  TracedArrival trace_to(const Location& place) const;

  /// The best straight ray from a source nearby; infinite if there is none.
  Bracket ray_to(const Location& place) const;

  /// None unless the mesh is a surface and the sources have pieces.
  const std::optional<Windows>& windows() const { return windows_; }

  const std::vector<SourcePiece>& pieces() const { return pieces_; }

  /// The pieces whose straight rays are tried in a cell.
  std::vector<const SourcePiece*> pieces_near(Index cell) const;

  /// Linear steps from a point make an error of order h log(1 / h) unless its rays reach a fixed distance, and in a
  /// volume no affordable mesh gets far enough for that to fall. This is that distance, as a time.
  double first_order_reach(const Mat<3>& slowness) const;

  /// Whether a source lies in a cell, so that u is not smooth there.
  bool is_host(Index cell) const { return hosts_.contains(cell); }

 private:
  using Claim = std::pair<Index, Index>;  ///< A node or a cell, and a piece near it.

  void add_pieces(const Source& source, Index number);
  void prescribe(const Source& source, const Source::Simplices& simplices, Index number);
  std::vector<Index> cells_around(const SourcePiece& piece) const;
  void seed_from_pieces();
  void seed_from_windows(double other_g);
  TracedArrival best_ray(const Location& place, std::span<const Claim> claims, bool is_node) const;
  bool is_within_one_source(Index a, Index b) const;

  std::shared_ptr<const Discretisation> discretisation_;
  std::vector<Source> sources_;
  std::vector<Source> signed_sources_;
  std::vector<SourcePiece> pieces_;
  std::vector<LocalCost> piece_costs_;
  std::vector<std::vector<Refractor>> refractors_;  ///< For each piece.
  std::vector<Claim> node_claims_;                  ///< Sorted.
  std::vector<Claim> cell_claims_;                  ///< Sorted.
  std::unordered_set<Index> hosts_;
  std::optional<Windows> windows_;
  std::vector<Index> listed_sources_;
  std::vector<double> origin_times_;
  std::vector<Point> origins_;
  double lowest_value_ = infinity;
  std::vector<Seed> seeds_;
  std::vector<Seed> prescribed_;
  std::vector<bool> is_at_source_;
  std::vector<std::pair<Index, Index>> covered_edges_;  ///< Sorted, each with its lower node first.
};

}  // namespace eikomesh
