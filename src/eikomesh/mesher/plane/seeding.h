#pragma once

#include "eikomesh/mesher/draft.h"
#include "eikomesh/mesher/plane/lattice.h"

namespace eikomesh::mesher {

/// The lattice's sites that become nodes. Only a band of them along the curves is refined with those; the core behind
/// it is written out as it is.
class Seeding {
 public:
  /// The graph's edges must be divided.
  Seeding(const Lattice& lattice, const Graph& graph, const Job& job);

  Index site_count() const { return site_count_; }

  /// Takes more layers of sites from the core into the band.
  void widen_band(int layers);

  /// Adds the band's sites, and the seam: edges around the core, which mark it as not to be meshed.
  void add_band(Graph& graph);

  /// Adds the core to a draft that begins with the points of that graph.
  void add_core(Draft& draft);

 private:
  enum class Site : std::uint8_t { absent, band, deep };

  void keep_clear_of(const Point& a, const Point& b, double size);
  void obey_formula(const SizeField& size);
  std::array<Index, 4> corners(Index quad) const;
  bool is_core(Index quad) const;

  Lattice lattice_;
  std::vector<int> regions_;
  std::vector<Site> sites_;
  std::vector<Index> nodes_;
  Index site_count_ = 0;
};

}  // namespace eikomesh::mesher
