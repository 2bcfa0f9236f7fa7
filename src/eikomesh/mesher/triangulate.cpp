#include "eikomesh/mesher/triangulate.h"

#include "eikomesh/mesher/domain_curves.h"
#include "eikomesh/mesher/draft.h"
#include "eikomesh/mesher/job.h"
#include "eikomesh/mesher/named_interfaces.h"
#include "eikomesh/mesher/pixels.h"
#include "eikomesh/mesher/plane/triangles.h"
#include "eikomesh/mesher/volume/tetrahedra.h"

namespace eikomesh {

namespace {

/// A box with no curves in it needs no more than the pixels' own grid.
std::optional<Mesh> mesh_of_pixels(const mesher::Job& job) {
  if (job.pixels == nullptr || !std::holds_alternative<Box>(job.domain.shape) || !job.curves.empty()) return {};
  const auto pixels = mesher::pixel_grid(*job.pixels, job.frame, *job.size.constant(), infinity);
  if (!pixels) return {};
  mesher::check_estimate(pixels->nodes_in(job.frame.box()), job.options.max_nodes);
  const Mesh grid = grid_mesh(pixels->lines_in(job.frame.box()), {.alternate = true});
  return mesher::ordered_mesh({.dimension = grid.dimension(),
                               .points = {grid.points().begin(), grid.points().end()},
                               .cells = {grid.cells().begin(), grid.cells().end()},
                               .labels = {.regions = std::vector<int>(grid.cell_count(), 1)}},
                              job.frame);
}

}  // namespace

Mesh triangulate(const Domain& domain, const MeshOptions& options, Warnings* warnings) {
  const mesher::Job job = mesher::checked_job(domain, options, warnings);
  std::optional<Mesh> mesh = mesh_of_pixels(job);
  if (!mesh) mesh = job.frame.box().side(2) > 0 ? mesher::tetrahedra(job) : mesher::triangles(job);
  mesher::check_estimate(mesh->node_count(), options.max_nodes);
  mesh = mesher::with_named_interfaces(*mesh, domain.interfaces, warnings);
  const auto curves = mesher::stated_curves(domain, bounds(domain));
  if (!curves) return *mesh;
  Labels labels = mesh->labels();
  labels.stated_curves = curves;
  return mesh->with_labels(std::move(labels));
}

}  // namespace eikomesh
