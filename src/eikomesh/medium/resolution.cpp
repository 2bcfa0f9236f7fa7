#include "eikomesh/medium/resolution.h"

#include "eikomesh/medium/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/mesh/unfolding.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

template <std::size_t N, typename Velocity>
double change_across(const SampledMedium& medium, Index cell) {
  double least = infinity;
  double greatest = 0;
  std::array<Index, N> room;
  const Index* samples = medium.samples(cell, room);
  for (std::size_t k = 0; k < N; ++k) {
    const double speed = mean_speed(medium.velocities().get<Velocity>(samples[k]));
    least = std::min(least, speed);
    greatest = std::max(greatest, speed);
  }
  if (medium.is_linear() || greatest > (1 + threshold::steep_change) * least) return greatest / least - 1;
  // A crest may pass between the corners.
  for (const Velocity& bulge : medium.in_cell<N, Velocity>(cell).bulges) {
    greatest = std::max(greatest, least + std::abs(mean_speed(bulge)) / 4);
  }
  return greatest / least - 1;
}

/// Whether the speed is one linear function on the whole mesh. That is common, and quicker to see than cell by cell.
bool is_one_gradient(const Mesh& mesh, const SampledMedium& medium) {
  if (!medium.is_isotropic() || !medium.is_linear() || !medium.is_sampled_at_nodes()) return false;
  const std::span<const double> speeds = medium.velocities().speeds();
  Weights values{};
  for (int k = 0; k < mesh.nodes_per_cell(); ++k) values[k] = speeds[mesh.cell(0)[k]];
  const Vec<3> gradient = to_vec(linear_gradient(mesh, 0, values));
  const Vec<3> origin = to_vec(mesh.point(mesh.cell(0)[0]));
  for (Index node = 0; node < mesh.node_count(); ++node) {
    const double continued = values[0] + gradient.dot(to_vec(mesh.point(node)) - origin);
    if (!(std::abs(continued - speeds[node]) <= threshold::rough_miss / 4 * speeds[node])) return false;
  }
  return true;
}

template <std::size_t N, typename Velocity>
bool continues_smoothly(const Mesh& mesh, const SampledMedium& medium, Index cell) {
  const auto own = medium.in_cell<N, Velocity>(cell);
  for (std::size_t facet = 0; facet < N; ++facet) {
    const Index next = mesh.topology().neighbour(cell, facet);
    if (next == no_index || medium.is_blocked(next)) continue;
    bool is_interface = false;
    Index far = no_index;
    for (const Index node : mesh.cell(next)) {
      if (std::ranges::count(mesh.cell(cell), node) == 0) {
        far = node;
      } else if (!medium.has_one_sample_at(node)) {
        is_interface = is_interface || !medium.agree(medium.sample_at(cell, node), medium.sample_at(next, node));
      }
    }
    if (is_interface || far == no_index) continue;
    const auto corner = [&](std::size_t k) { return mesh.point(mesh.cell(cell)[(facet + k) % N]); };
    Point place = mesh.point(far);
    if (mesh.is_surface()) place = to_point(Unfolding().continued(corner(1), corner(2), corner(0), place)(place));
    const double continued = mean_speed(own.at(leading<N>(barycentric_weights(mesh, cell, place))));
    const double actual = mean_speed(medium.velocities().get<Velocity>(medium.sample_at(next, far)));
    if (!(std::abs(continued - actual) <= threshold::rough_miss * actual)) return false;
  }
  return true;
}

}  // namespace

std::vector<bool> steep_cells(const Mesh& mesh, const SampledMedium& medium) {
  if (medium.is_constant_in_cells() || is_one_gradient(mesh, medium)) return {};
  const std::vector<bool> on_cut = nodes_on_cut(mesh);
  const double least_change = medium.is_isotropic() ? threshold::steep_change : threshold::steep_anisotropic_change;
  using Changing = std::pair<Index, double>;
  std::vector<std::vector<Changing>> found(block_count(mesh.cell_count()));
  medium.with_types([&]<std::size_t N, typename Velocity>() {
    for_each_block(mesh.cell_count(), [&](Index first, Index last) {
      for (Index cell = first; cell < last; ++cell) {
        const double change = change_across<N, Velocity>(medium, cell);
        if (!(change > least_change) || medium.is_blocked(cell)) continue;
        // No chord from a node where the speed vanishes has a finite cost, though the node needs a value.
        if (std::ranges::any_of(mesh.cell(cell), [&](Index node) { return is_marked(on_cut, node); })) continue;
        found[first / items_per_block].emplace_back(cell, change);
      }
    });
    Index count = 0;
    for (const std::vector<Changing>& block : found) count += static_cast<Index>(block.size());
    if (count > mesh.cell_count() / 4) mesh.topology().tabulate_neighbours();
    const auto is_smooth = [&](const Changing& entry) {
      return entry.second < threshold::steepest_smooth_change &&
             continues_smoothly<N, Velocity>(mesh, medium, entry.first);
    };
    for_each_block(
        static_cast<Index>(found.size()), [&](Index block, Index) { std::erase_if(found[block], is_smooth); }, 1);
  });
  std::vector<bool> steep;
  for (const std::vector<Changing>& block : found) {
    if (!block.empty()) steep.resize(mesh.cell_count(), false);
    for (const Changing& entry : block) steep[entry.first] = true;
  }
  return steep;
}

}  // namespace eikomesh
