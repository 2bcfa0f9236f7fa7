#include "eikomesh/marching/sweeping/streamlines.h"

#include <algorithm>

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/medium/degeneracy.h"

namespace eikomesh {

namespace {

enum class Fate : std::uint8_t { unknown, source, reached, unreached };

class StreamlineTracer {
 public:
  StreamlineTracer(const Discretisation& discretisation, const InitialFront& initial)
      : discretisation_(discretisation), initial_(initial), fates_(discretisation.mesh.node_count(), Fate::unknown) {
    for (const InitialFront::Seed& seed : initial.seeds()) fates_[seed.node] = Fate::source;
  }

  bool decide(Index node) {
    if (fates_[node] == Fate::source) return true;
    const Location place = discretisation_.locator.at_node(node);
    const Vec<3> direction = direction_at(place, Vec<3>::Zero());
    const bool reached =
        !has_one_direction(place.cell) || leads_to_a_source(place, direction) || leads_to_a_source(place, -direction);
    fates_[node] = reached ? Fate::reached : Fate::unreached;
    return reached;
  }

 private:
  bool has_one_direction(Index cell) const {
    const SampledMedium& medium = discretisation_.medium;
    for (int k = 0; k < discretisation_.mesh.nodes_per_cell(); ++k) {
      if (rank_of(medium.velocities().matrix(medium.sample(cell, k)), discretisation_.mesh.dimension()) > 1)
        return false;
    }
    return true;
  }

  /// The unit direction of sigma that is nearer to `previous`.
  Vec<3> direction_at(const Location& place, const Vec<3>& previous) const {
    Mat<3> velocity = discretisation_.medium.velocity(place.cell, place.weights);
    if (const auto axis = discretisation_.mesh.flat_axis()) velocity(*axis, *axis) = 0;
    Eigen::Index strongest = 0;
    velocity.diagonal().maxCoeff(&strongest);
    const Vec<3> direction = (velocity * velocity.col(strongest).normalized()).normalized();
    return direction.dot(previous) < 0 ? Vec<3>(-direction) : direction;
  }

  /// The fate that all nodes around a place share, a source counting as reached.
  Fate fate_at(const Location& place) const {
    const auto nodes = discretisation_.mesh.cell(place.cell);
    bool reached = true;
    bool unreached = true;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (place.weights[i] == 0) continue;
      reached = reached && (fates_[nodes[i]] == Fate::source || fates_[nodes[i]] == Fate::reached);
      unreached = unreached && fates_[nodes[i]] == Fate::unreached;
      for (std::size_t j = 0; j < i; ++j)
        reached = reached && (place.weights[j] == 0 || initial_.may_interpolate(nodes[i], nodes[j]));
    }
    return reached ? Fate::reached : (unreached ? Fate::unreached : Fate::unknown);
  }

  bool leads_to_a_source(Location place, Vec<3> direction) const {
    const Locator& locator = discretisation_.locator;
    Fate fate = Fate::unknown;
    const auto look = [&](const Location& /*from*/, const Location& to, double /*begin*/, double /*end*/) {
      if (fate == Fate::unknown) fate = has_one_direction(to.cell) ? fate_at(to) : Fate::reached;
    };

    const double longest = threshold::longest_streamline * discretisation_.mesh.bounds().longest_side();
    for (double travelled = 0; fate == Fate::unknown && travelled < longest;) {
      const double length = longest_edge(discretisation_.mesh, place.cell);
      direction = direction_at(locator.walk(place, to_point(length / 2 * direction)).location, direction);
      const auto end = locator.walk(place, to_point(length * direction), look);
      if (end.fraction < 1) break;
      place = end.location;
      travelled += length;
    }
    return fate == Fate::reached;
  }

  const Discretisation& discretisation_;
  const InitialFront& initial_;
  std::vector<Fate> fates_;
};

}  // namespace

std::vector<bool> nodes_off_all_streamlines(const Discretisation& discretisation, const InitialFront& initial,
                                            const std::vector<Index>& order) {
  std::vector<bool> off(discretisation.mesh.node_count(), false);
  if (!discretisation.lacks_rank) return off;
  StreamlineTracer tracer(discretisation, initial);
  for (const Index node : order) off[node] = !tracer.decide(node);
  return off;
}

}  // namespace eikomesh
