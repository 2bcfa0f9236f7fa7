#include "eikomesh/medium/degeneracy.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>

#include "eikomesh/medium/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// The unit normal, within a cell, of the curve or surface through `dimension` points.
Vec<3> normal_through(const Mesh& mesh, Index cell, std::span<const Point> points) {
  const Vec<3> other = mesh.dimension() == 2 ? to_vec(cell_normal(mesh, cell)) : to_vec(points[2]) - to_vec(points[0]);
  return (to_vec(points[1]) - to_vec(points[0])).cross(other).normalized();
}

/// For each node, the sine of the angle by which the facets turn there.
std::unordered_map<Index, double> bends_at_nodes(const std::vector<CutFacet>& facets) {
  std::unordered_map<Index, Vec<3>> first_normals;
  std::unordered_map<Index, double> bends;
  for (const CutFacet& facet : facets) {
    for (const Index node : facet.nodes) {
      const Vec<3>& first = first_normals.try_emplace(node, facet.normal).first->second;
      bends[node] = std::max(bends[node], first.cross(facet.normal).norm());
    }
  }
  return bends;
}

/// Up to a few hundred inner cells in which det S falls steeply, as it does next to a zero.
std::vector<Index> cells_near_singularities(const Mesh& mesh, const SampledMedium& medium) {
  const Velocities& velocities = medium.velocities();
  std::vector<double> computed;
  for (Index i = 0; !velocities.is_isotropic() && i < velocities.size(); ++i) {
    computed.push_back(velocities.matrix(i).determinant());
  }
  const std::span<const double> determinants = velocities.is_isotropic() ? velocities.speeds() : computed;
  double least = infinity;
  double greatest = 0;
  for (const double determinant : determinants) {
    least = std::min(least, determinant);
    greatest = std::max(greatest, determinant);
  }
  if (least > threshold::least_determinant_share * greatest) return {};
  const std::vector<bool> on_cut = nodes_on_cut(mesh);

  std::vector<Index> steep;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    // A cell with one sample for all its corners was found not to be linear.
    bool falls = medium.sample(cell, 0) == medium.sample(cell, 1);
    for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
      const int next = k + 1 == mesh.nodes_per_cell() ? 0 : k + 1;
      falls = falls || determinants[medium.sample(cell, k)] <
                           threshold::steep_determinant_fall * determinants[medium.sample(cell, next)];
    }
    for (int k = 0; falls && k < mesh.nodes_per_cell(); ++k) {
      const Index beyond = mesh.topology().neighbour(cell, k);
      falls = beyond != no_index && !medium.is_blocked(beyond) && !on_cut[mesh.cell(cell)[k]];
    }
    if (falls && !medium.is_blocked(cell)) steep.push_back(cell);
  }
  const std::size_t most = threshold::most_cells_searched_for_seals;
  std::vector<Index> chosen;
  for (std::size_t i = 0; i < steep.size(); i += steep.size() / most + 1) chosen.push_back(steep[i]);
  return chosen;
}

/// The ends of intervals on the edges of cells.
struct EdgeBrackets {
  std::vector<Index> cells;
  std::vector<Point> low;
  std::vector<Point> high;
};

/// Whether det S rises from one share of each open interval to another. All go at once, since formulas are evaluated
/// in bulk.
std::vector<bool> rises_between(const EdgeBrackets& brackets, std::span<const Index> open, double from, double to,
                                Coefficients& coefficients) {
  std::vector<Index> cells;
  std::vector<Point> probes;
  for (const Index i : open) {
    for (const double share : {from, to}) {
      cells.push_back(brackets.cells[i]);
      probes.push_back(between(brackets.low[i], brackets.high[i], share));
    }
  }
  Velocities values(coefficients.is_isotropic());
  coefficients.evaluate(cells, probes, true, values);
  std::vector<bool> rises(open.size());
  for (Index i = 0; i < std::ssize(open); ++i) {
    rises[i] = values.matrix(2 * i).determinant() < values.matrix(2 * i + 1).determinant();
  }
  return rises;
}

/// Narrows every interval to the minimum of det S on it.
void narrow_to_minima(EdgeBrackets& brackets, Coefficients& coefficients) {
  std::vector<Index> open(brackets.cells.size());
  std::iota(open.begin(), open.end(), 0);
  // Most edges slope one way, and have their minimum at an end.
  constexpr double hair = 1e-7;
  const std::vector<bool> at_low = rises_between(brackets, open, hair, 2 * hair, coefficients);
  const std::vector<bool> at_high = rises_between(brackets, open, 1 - hair, 1 - 2 * hair, coefficients);
  for (const Index i : open) {
    if (at_high[i] && !at_low[i]) brackets.low[i] = between(brackets.low[i], brackets.high[i], 1 - hair / 100);
  }
  std::erase_if(open, [&](Index i) { return at_low[i] != at_high[i]; });

  for (int round = 0; round < 30; ++round) {
    const std::vector<bool> rises = rises_between(brackets, open, 0.49, 0.51, coefficients);
    for (std::size_t k = 0; k < open.size(); ++k) {
      Point& low = brackets.low[open[k]];
      Point& high = brackets.high[open[k]];
      (rises[k] ? high : low) = between(low, high, rises[k] ? 0.51 : 0.49);
    }
  }
}

}  // namespace

std::vector<CutFacet> open_cut_facets(const Mesh& mesh, const SampledMedium& medium) {
  std::vector<CutFacet> facets;
  const std::span<const Index> cut = mesh.labels().cut_facets;
  std::map<Point, std::pair<Index, bool>> doubled;
  for (const Index node : cut) {
    auto& [first_node, is_doubled] = doubled.try_emplace(mesh.point(node), node, false).first->second;
    is_doubled = is_doubled || first_node != node;
  }
  for (std::size_t first = 0; first < cut.size(); first += mesh.dimension()) {
    const auto nodes = cut.subspan(first, mesh.dimension());
    // A slit between shared nodes, as where a flat cell was taken out, parts nothing.
    if (std::ranges::none_of(nodes, [&](Index node) { return doubled[mesh.point(node)].second; })) continue;
    const Index cell = cell_with(mesh, nodes);
    if (cell == no_index || medium.is_blocked(cell)) continue;
    const std::array<Point, 3> corners{mesh.point(nodes[0]), mesh.point(nodes[1]), mesh.point(nodes.back())};
    facets.push_back({nodes, cell, normal_through(mesh, cell, corners)});
  }
  return facets;
}

int rank_of(const Mat<3>& velocity, int dimension) {
  const double size = velocity.trace();
  if (!(size > 0)) return 0;

  const Mat<3> s = velocity / size;
  const double pairs = (1 - s.squaredNorm()) / 2;
  const int rank =
      pairs < threshold::rank_rounding ? 1 : (s.determinant() < threshold::rank_rounding / 2 * pairs ? 2 : 3);
  return rank - (3 - dimension);
}

std::optional<Point> find_rank_deficiency(const Mesh& mesh, const SampledMedium& medium) {
  if (medium.is_isotropic()) return std::nullopt;
  const auto lacks_rank = [&](Index cell, int corner) {
    return rank_of(medium.velocities().matrix(medium.sample(cell, corner)), mesh.dimension()) < mesh.dimension();
  };
  for (Index cell = 0; cell < (medium.is_uniform() ? 1 : mesh.cell_count()); ++cell) {
    bool deficient = !medium.is_blocked(cell);
    for (int k = 0; deficient && k < mesh.nodes_per_cell(); ++k) deficient = lacks_rank(cell, k);
    // One cell alone may have its only sample on a singular curve by chance; a region has an inner cell.
    for (int k = 0; deficient && !medium.is_constant_in_cells() && k < mesh.nodes_per_cell(); ++k) {
      const Index beyond = mesh.topology().neighbour(cell, k);
      for (int i = 0; beyond != no_index && i < mesh.nodes_per_cell(); ++i) deficient &= lacks_rank(beyond, i);
    }
    if (deficient) return centroid(mesh, cell);
  }
  return std::nullopt;
}

bool spans_planes(const Mesh& mesh, const SampledMedium& medium) {
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    int rank = medium.is_blocked(cell) ? 2 : 0;
    for (int k = 0; rank < 2 && k < mesh.nodes_per_cell(); ++k) {
      rank = std::max(rank, rank_of(medium.velocities().matrix(medium.sample(cell, k)), mesh.dimension()));
    }
    if (rank < 2) return false;
  }
  return true;
}

void check_cut_is_sealed(const Mesh& mesh, const SampledMedium& medium) {
  const std::vector<CutFacet> facets = open_cut_facets(mesh, medium);
  auto bends = bends_at_nodes(facets);
  for (const CutFacet& facet : facets) {
    const Mat<3> centre = medium.centre_velocity(facet.cell);
    const double speed_inside = (centre * facet.normal).norm();

    const bool one_value = !medium.is_uniform() && medium.sample(facet.cell, 0) == medium.sample(facet.cell, 1);
    if (one_value && (!medium.is_constant_in_cells() || speed_inside < threshold::sealing_cell_speed * centre.norm()))
      continue;
    // On a curved Sigma_0, a facet's normal is off the true one by up to the bend at its nodes.
    double bend = 0;
    for (const Index node : facet.nodes) bend = std::max(bend, bends[node]);
    bool crosses = true;
    for (const Index node : facet.nodes) {
      const Mat<3> velocity = medium.velocities().matrix(medium.sample_at(facet.cell, node));
      const double allowed =
          (std::min(bend, threshold::most_excusing_bend) + threshold::normal_rounding) * velocity.norm() +
          threshold::crossing_speed_share * speed_inside;
      crosses = crosses && (velocity * facet.normal).norm() > allowed;
    }
    if (crosses) {
      throw InputError(message("sigma can cross the degeneracy near ", mesh.point(facet.nodes[0]),
                               ": sigma^T n is not 0 there, so u does not jump. If only f jumps, declare an interface; "
                               "if a polyline stands for a curved Sigma_0, give its level set"));
    }
  }
}

std::optional<Point> find_undeclared_seal(const Mesh& mesh, const SampledMedium& medium, Coefficients& coefficients) {
  if (medium.is_constant_in_cells()) return std::nullopt;
  EdgeBrackets brackets;
  for (const Index cell : cells_near_singularities(mesh, medium)) {
    const auto nodes = mesh.cell(cell);
    for (std::size_t i = 1; i < nodes.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        brackets.cells.push_back(cell);
        brackets.low.push_back(mesh.point(nodes[i]));
        brackets.high.push_back(mesh.point(nodes[j]));
      }
    }
  }
  Velocities at_nodes(medium.is_isotropic());
  coefficients.evaluate(brackets.cells, brackets.low, true, at_nodes);
  narrow_to_minima(brackets, coefficients);
  Velocities least(medium.is_isotropic());
  coefficients.evaluate(brackets.cells, brackets.low, true, least);

  // Zeros on several edges of a cell show the singular set's direction. It seals if no speed points across it.
  int singular_cells = 0;
  std::vector<Point> sealed;
  const int edges = mesh.dimension() == 2 ? 3 : 6;
  for (Index first = 0; first < least.size(); first += edges) {
    const Index cell = brackets.cells[first];
    Mat<3> nearby = medium.centre_velocity(cell);
    for (Index i = first; i < first + edges; ++i) {
      if (at_nodes.matrix(i).determinant() > nearby.determinant()) nearby = at_nodes.matrix(i);
    }
    std::vector<Point> zeros;
    Mat<3> on_zeros = Mat<3>::Zero();
    for (Index i = first; i < first + edges; ++i) {
      const auto coincides = [&](const Point& zero) {
        return distance(zero, brackets.low[i]) < threshold::same_zero * longest_edge(mesh, cell);
      };
      const double fall = least.matrix(i).determinant() / nearby.determinant();
      if (!(fall < std::pow(threshold::zero_determinant, medium.is_isotropic() ? 3 : 1)) ||
          std::ranges::any_of(zeros, coincides))
        continue;
      zeros.push_back(brackets.low[i]);
      on_zeros += least.matrix(i);
    }
    if (std::ssize(zeros) < mesh.dimension()) continue;
    ++singular_cells;
    const double speed_across = (on_zeros * normal_through(mesh, cell, zeros)).norm() / zeros.size();
    if (speed_across < threshold::sealed_speed_share * nearby.norm()) sealed.push_back(zeros[0]);
  }
  // A curve that paths cross may still be tangent to them at a point.
  if (sealed.size() < 2 || 4 * std::ssize(sealed) < singular_cells) return std::nullopt;
  return sealed[sealed.size() / 2];
}

}  // namespace eikomesh
