#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "eikomesh/medium/ray.h"
#include "eikomesh/scheme/cubic.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// u and its gradient at one place, with where they came from.
struct Jet {
  double u = infinity;
  Vec<3> gradient = Vec<3>::Zero();  ///< Zero if it is not known, as on a source.
  Index cell = no_index;             ///< One in which the gradient holds.
  Index source = no_index;
  double centre = -infinity;  ///< u at the point that the front fans out from, if there is one.
};

/// The jets at the nodes that have one, and u between them.
template <std::size_t N>
class FlowField {
 public:
  FlowField(std::shared_ptr<const RayMedium<N>> rays, const Discretisation& discretisation,
            const InitialFront& initial);

  const RayMedium<N>& rays() const { return *rays_; }
  const InitialFront& initial() const { return initial_; }
  bool is_second_order() const { return is_second_order_; }
  bool lacks_rank() const { return lacks_rank_; }

  const Jet& operator[](Index node) const { return jets_[node]; }
  Jet& operator[](Index node) { return jets_[node]; }

  /// Whether a jet at a corner of a cell has a gradient that holds in that cell.
  bool holds_in(const Jet& jet, Index cell, int corner) const;

  /// The jet at a point of a face whose corners all have one; the other corners' weights are zero (mathematics.md,
  /// equation 14). `incoming` stands in for gradients that are not known.
  Jet interpolate(Index cell, const Scalars<N>& weights, const Vec<3>& incoming) const;

  /// The cubic that `interpolate` takes inside a cell, if one front crosses it and the jets are of second order.
  std::optional<Cubic<N>> cubic_in(Index cell) const;

  /// Whether u may be interpolated on such a face: no source passes between its corners.
  bool is_whole(Index cell, const Scalars<N>& weights) const;

  /// g at a place whose corners all lie on one source, and hold its value. Infinite elsewhere.
  Jet data_at(const Location& place) const;

  /// The pieces of lines in the plane, and of surfaces in space, that lie in a cell.
  std::span<const SourcePiece* const> sheets_in(Index cell) const;

 private:
  std::shared_ptr<const RayMedium<N>> rays_;
  const InitialFront& initial_;
  bool is_second_order_;
  bool lacks_rank_;
  std::vector<Jet> jets_;
  std::unordered_map<Index, std::vector<const SourcePiece*>> sheets_;
};

/// A normal of a sheet that lies in this cell.
Vec<3> sheet_normal(const Mesh& mesh, Index cell, const SourcePiece& sheet);

extern template class FlowField<3>;
extern template class FlowField<4>;

}  // namespace eikomesh
