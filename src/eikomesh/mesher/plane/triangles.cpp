#include "eikomesh/mesher/plane/triangles.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/edge_splits.h"
#include "eikomesh/mesher/plane/delaunay.h"
#include "eikomesh/mesher/plane/divide.h"
#include "eikomesh/mesher/plane/junctions.h"
#include "eikomesh/mesher/plane/regions.h"
#include "eikomesh/mesher/plane/rows.h"
#include "eikomesh/mesher/plane/seeding.h"
#include "eikomesh/mesher/plane/sketch.h"
#include "eikomesh/mesher/plane/snap.h"
#include "eikomesh/mesher/stated_boundaries.h"
#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

/// Moves the points that refinement put on chords, those from `given` on, to the true curves.
void move_onto_curves(Graph& graph, Index given) {
  const std::vector<Point> before = graph.points;
  for (const Edge& edge : graph.edges) {
    if (edge.level_set == no_index || edge.to < given) continue;
    graph.points[edge.to] =
        onto_curve(graph.level_sets[edge.level_set], before[edge.from], before[edge.to], before[edge.to]);
  }
}

/// A place where moving points has turned a triangle over, or made it sharper than `angle` and than it was.
std::optional<Point> spoilt_place(const Patch& patch, const std::vector<Point>& before, double angle) {
  const double wanted = std::pow(std::sin(angle * std::numbers::pi / 180), 2);
  const std::vector<Point>& after = patch.graph.points;
  for (auto nodes = patch.triangles.begin(); nodes != patch.triangles.end(); nodes += 3) {
    const Point &a = after[nodes[0]], &b = after[nodes[1]], &c = after[nodes[2]];
    const double was = squared_min_sine(before[nodes[0]], before[nodes[1]], before[nodes[2]]);
    if (twice_area(a, b, c) <= 0 || squared_min_sine(a, b, c) < (was < wanted ? was / 16 : wanted)) return a;
  }
  return std::nullopt;
}

/// Refines until the triangles are good with all points of curves on the true curves.
Patch refine_on_curves(Graph graph, const GradedSize& graded, double lattice_size, Index budget, const Job& job) {
  constexpr int strict_rounds = 4;
  constexpr int max_rounds = 10;
  for (int round = 1;; ++round) {
    Patch patch = refine(graph, graded, lattice_size, budget, job);
    if (graph.level_sets.empty()) return patch;
    const std::vector<Point> before = patch.graph.points;
    move_onto_curves(patch.graph, static_cast<Index>(graph.points.size()));
    const auto spoilt = spoilt_place(patch, before, round <= strict_rounds ? job.options.min_angle : 0);
    if (!spoilt) return patch;
    if (round == max_rounds) {
      throw InputError(message("the mesh cannot follow the level set near ", job.frame.world(*spoilt),
                               ", where it is rough or grazes another curve; smooth it or lower mesh.size"));
    }
    budget -= static_cast<Index>(before.size() - graph.points.size());
    graph = std::move(patch.graph);
  }
}

/// Takes over a patch's triangles, and halves the inner edges that refinement left too long.
Draft with_long_edges_halved(const Patch& patch) {
  Draft draft{.points = patch.graph.points, .cells = patch.triangles, .labels = {.regions = patch.regions}};
  std::vector<EdgePair> followed;
  for (const Edge& edge : patch.graph.edges) followed.push_back(edge.ends());
  std::ranges::sort(followed);
  EdgeSplits splits(draft.points);
  for (std::size_t slot = 0; slot < patch.triangles.size(); ++slot) {
    const EdgePair ends = std::minmax(patch.triangles[slot], patch.triangles[slot - slot % 3 + (slot + 1) % 3]);
    const Point &a = patch.graph.points[ends.first], &b = patch.graph.points[ends.second];
    if (dot_at(a, b, b) <= std::pow(patch.sizes[slot / 3], 2) || std::ranges::binary_search(followed, ends)) continue;
    splits.halve(ends.first, ends.second);
  }
  inherit(draft.labels.regions, splits.apply(draft.cells, 3));
  return draft;
}

bool on_boundary(const Edge& edge) { return !edge.is_seam && (edge.left == 0 || edge.right == 0); }

/// Fills in the draft's facets. Its cut facets are Sigma_0's, then those to be opened as plain boundary: walls, and
/// the boundary where it touches itself, lest paths slip through one point. Returns how many numbers are Sigma_0's.
std::size_t label_facets(const Graph& graph, Labels& labels) {
  std::vector<int> boundary_edges(graph.points.size(), 0);
  for (const Edge& edge : graph.edges) {
    if (on_boundary(edge)) ++boundary_edges[edge.from], ++boundary_edges[edge.to];
    if (edge.is_interface) labels.interface_facets.insert(labels.interface_facets.end(), {edge.from, edge.to});
    if (edge.is_cut) labels.cut_facets.insert(labels.cut_facets.end(), {edge.from, edge.to});
  }
  const std::size_t on_sigma = labels.cut_facets.size();
  for (const Edge& edge : graph.edges) {
    if (edge.is_wall || (on_boundary(edge) && std::max(boundary_edges[edge.from], boundary_edges[edge.to]) > 2)) {
      labels.cut_facets.insert(labels.cut_facets.end(), {edge.from, edge.to});
    }
  }
  return on_sigma;
}

Mesh opened(const Mesh& mesh, std::size_t on_sigma) {
  if (mesh.labels().cut_facets.size() == on_sigma) return cut_along_labels(mesh);
  const Mesh walled = cut(mesh, std::span(mesh.labels().cut_facets).subspan(on_sigma));
  Labels labels = walled.labels();
  labels.cut_facets.resize(on_sigma);
  return cut_along_labels(walled.with_labels(std::move(labels)));
}

std::pair<Draft, std::size_t> draft_of(const Patch& patch, const Job& job) {
  Draft draft = with_long_edges_halved(patch);
  if (std::holds_alternative<ImplicitShape>(job.domain.shape)) {
    std::vector<Index> chords;
    for (const Edge& edge : patch.graph.edges) {
      if (on_boundary(edge) && edge.level_set != no_index) chords.insert(chords.end(), {edge.from, edge.to});
    }
    draft.labels.stated_boundary = stated_level_set(patch.graph.level_sets[0], draft, chords, job.frame);
  }
  const std::size_t on_sigma = label_facets(patch.graph, draft.labels);
  return {std::move(draft), on_sigma};
}

std::pair<Draft, std::size_t> fill_with_lattice(Graph graph, const GradedSize& graded, const Lattice& lattice,
                                                const Job& job) {
  Seeding seeding(lattice, graph, job);
  for (const Point& point : graded_rows(graph, lattice, job)) graph.add(point);
  const Index budget = job.options.max_nodes - seeding.site_count() - static_cast<Index>(graph.points.size());
  const auto seam_length = [](const Graph& of) { return std::ranges::count(of.edges, true, &Edge::is_seam); };
  // Refinement seldom reaches the seam. If it does, the band was too narrow.
  for (int layers = 1;; layers *= 2) {
    seeding.widen_band(layers);
    Graph seeded = graph;
    seeding.add_band(seeded);
    const Patch patch = refine_on_curves(seeded, graded, lattice.size, budget, job);
    if (seam_length(patch.graph) > seam_length(seeded)) continue;
    auto filled = draft_of(patch, job);
    seeding.add_core(filled.first);
    return filled;
  }
}

}  // namespace

Mesh triangles(const Job& job) {
  Graph graph = sketch(job);
  snap(graph, job);
  label_regions(graph, job);
  fit_junctions(graph, job.frame);
  const GradedSize graded(graph, job);
  const std::optional<Lattice> lattice = choose_lattice(graph, job);
  divide(graph, graded, lattice, job);
  check_gaps(graph, job);
  const Index budget = job.options.max_nodes - static_cast<Index>(graph.points.size());
  auto [draft, on_sigma] = lattice ? fill_with_lattice(std::move(graph), graded, *lattice, job)
                                   : draft_of(refine_on_curves(std::move(graph), graded, infinity, budget, job), job);
  return opened(ordered_mesh(std::move(draft), job.frame), on_sigma);
}

}  // namespace eikomesh::mesher
