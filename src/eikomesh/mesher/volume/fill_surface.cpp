// The one instantiation of CGAL's Mesh_3. It drives the stages itself, because make_mesh_3 takes no starting points
// and would compile four optimisers that are never run.

#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Mesh_complex_3_in_triangulation_3.h>
#include <CGAL/Mesh_criteria_3.h>
#include <CGAL/Mesh_triangulation_3.h>
#include <CGAL/Polygon_mesh_processing/orient_polygon_soup.h>
#include <CGAL/Polygon_mesh_processing/polygon_soup_to_polygon_mesh.h>
#include <CGAL/Polygon_mesh_processing/self_intersections.h>
#include <CGAL/Polyhedral_mesh_domain_with_features_3.h>
#include <CGAL/make_mesh_3.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "eikomesh/mesher/volume/closed_surface.h"
#include "eikomesh/mesher/volume/cubic_lattice.h"
#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

using SpaceKernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using SpacePoint = SpaceKernel::Point_3;
using Polyhedron = CGAL::Mesh_polyhedron_3<SpaceKernel>::type;
using SurfaceDomain = CGAL::Polyhedral_mesh_domain_with_features_3<SpaceKernel>;
using Tetrahedra = CGAL::Mesh_triangulation_3<SurfaceDomain>::type;
using Complex =
    CGAL::Mesh_complex_3_in_triangulation_3<Tetrahedra, SurfaceDomain::Corner_index, SurfaceDomain::Curve_index>;
using SpaceCriteria = CGAL::Mesh_criteria_3<Tetrahedra>;

Point from_cgal(const SpacePoint& point) { return {point.x(), point.y(), point.z()}; }

/// A multiple of the mesh's size, as CGAL's concept of a sizing field has it.
struct ScaledSize {
  using FT = double;
  using Point_3 = SpacePoint;
  using Index = SurfaceDomain::Index;

  const SizeField* size;
  double largest;
  double factor;

  double operator()(const SpacePoint& point, int /*dimension*/, const Index& /*index*/) const {
    return factor * std::min(largest, (*size)(from_cgal(point)));
  }
};

Polyhedron checked_polyhedron(ClosedSurface surface, const Frame& frame) {
  namespace pmp = CGAL::Polygon_mesh_processing;
  std::vector<SpacePoint> points;
  for (const Point& point : surface.points) points.emplace_back(point[0], point[1], point[2]);
  pmp::orient_polygon_soup(points, surface.triangles);
  Polyhedron polyhedron;
  pmp::polygon_soup_to_polygon_mesh(points, surface.triangles, polyhedron);
  std::vector<std::pair<Polyhedron::Facet_handle, Polyhedron::Facet_handle>> meeting;
  pmp::self_intersections(polyhedron, std::back_inserter(meeting), CGAL::parameters::maximum_number(1));
  if (meeting.empty()) return polyhedron;
  throw InputError(message("the domain's surface cuts or touches itself, or has a triangle without area, near ",
                           frame.world(from_cgal(meeting[0].first->halfedge()->vertex()->point())), "; mend it there"));
}

double area_of(const SpacePoint& a, const SpacePoint& b, const SpacePoint& c) {
  return std::sqrt(CGAL::squared_area(a, b, c));
}

class SurfaceFiller {
 public:
  SurfaceFiller(const Polyhedron& polyhedron, double spacing, const Job& job)
      : job_(job), spacing_(spacing), random_(0), domain_(polyhedron, &random_) {
    for (const auto facet : polyhedron.facet_handles()) {
      const auto edge = facet->halfedge();
      area_ += area_of(edge->vertex()->point(), edge->next()->vertex()->point(), edge->prev()->vertex()->point());
    }
  }

  Draft fill(double sharp_angle) {
    const double nodes = estimate_nodes();
    check_estimate(nodes, job_.options.max_nodes);
    domain_.detect_features(sharp_angle);
    // A radius of half the size bounds the edges. The lattice's cells have 0.559 times their longest edge.
    const SpaceCriteria criteria(
        SpaceCriteria::Edge_criteria(scaled_size(0.7)),
        SpaceCriteria::Facet_criteria(25, scaled_size(0.5), std::min(spacing_ / 10, job_.frame.extent() / 200),
                                      CGAL::FACET_VERTICES_ON_SAME_SURFACE_PATCH),
        SpaceCriteria::Cell_criteria(2.5, scaled_size(0.57)));
    CGAL::Mesh_error_code error = CGAL::CGAL_MESH_3_NO_ERROR;
    CGAL::Mesh_3::internal::init_c3t3_with_features(complex_, domain_, criteria, false, job_.options.max_nodes, &error);
    check(error);
    seed_surface(criteria);
    seed_inside(nodes);
    CGAL::Mesh_3::Mesher_3<Complex, SpaceCriteria, SurfaceDomain>(complex_, domain_, criteria, CGAL::MANIFOLD,
                                                                  job_.options.max_nodes, &error)
        .refine_mesh();
    check(error);
    check_area();
    return draft();
  }

 private:
  ScaledSize scaled_size(double factor) const { return {&job_.size, spacing_, factor}; }

  bool is_inside(const SpacePoint& point) const { return static_cast<bool>(domain_.is_in_domain_object()(point)); }

  /// Calls `visit` with the middle of each cube of a grid over the domain's box, moved by `shift` cubes.
  template <typename Visit>
  void for_each_cube(double side, double shift, Visit visit) const {
    const Box& box = job_.frame.box();
    const auto count = [&](int axis) { return static_cast<int>(std::ceil(box.side(axis) / side)); };
    const auto at = [&](int axis, int step) { return box.lower[axis] + (step + 0.5 + shift) * side; };
    for_each_place({count(0), count(1), count(2)},
                   [&](const Place& place) { visit(SpacePoint(at(0, place[0]), at(1, place[1]), at(2, place[2]))); });
  }

  double estimate_nodes() const {
    const double side = job_.frame.extent() / 20;
    double nodes = area_ / (spacing_ * spacing_);
    for_each_cube(side, 0, [&](const SpacePoint& point) {
      if (is_inside(point)) nodes += nodes_per_cube * std::pow(side / job_.size(from_cgal(point)), 3);
    });
    return nodes;
  }

  /// Without sharp edges, refinement has no node on the surface to start from.
  void seed_surface(const SpaceCriteria& criteria) {
    constexpr int seeds = 50;
    if (complex_.triangulation().dimension() < 3) CGAL::Mesh_3::internal::init_c3t3(complex_, domain_, criteria, seeds);
  }

  void seed_inside(double nodes) {
    const Box& box = job_.frame.box();
    if (box.side(0) * box.side(1) * box.side(2) / std::pow(spacing_, 3) > 50 * nodes) return;

    std::vector<SpacePoint> seeds;
    for (const double shift : {0.0, 0.5}) {
      for_each_cube(spacing_, shift, [&](const SpacePoint& point) {
        if (is_inside(point) && domain_.aabb_tree().squared_distance(point) > std::pow(0.65 * spacing_, 2)) {
          seeds.push_back(point);
        }
      });
    }
    CGAL::spatial_sort(seeds.begin(), seeds.end());
    Tetrahedra::Vertex_handle last;
    for (const SpacePoint& seed : seeds) {
      const auto vertex = complex_.triangulation().insert(Tetrahedra::Weighted_point(seed), last);
      if (vertex == Tetrahedra::Vertex_handle()) continue;
      complex_.set_dimension(vertex, 3);
      complex_.set_index(vertex, domain_.index_from_subdomain_index(1));
      last = vertex;
    }
  }

  void check(CGAL::Mesh_error_code error) const {
    if (error == CGAL::CGAL_MESH_3_NO_ERROR) return;
    const auto newest = std::prev(complex_.triangulation().finite_vertices_end());
    refuse_refinement(job_.options.max_nodes, job_.frame.world(from_cgal(newest->point().point())));
  }

  void check_area() const {
    double area = 0;
    for (auto facet = complex_.facets_in_complex_begin(); facet != complex_.facets_in_complex_end(); ++facet) {
      const auto corner = [&](int k) { return facet->first->vertex((facet->second + k) % 4)->point().point(); };
      area += area_of(corner(1), corner(2), corner(3));
    }
    if (complex_.number_of_cells_in_complex() == 0) {
      throw InputError("the domain has no volume: its surface is thinner than the cells; lower mesh.size");
    }
    if (area > 0.95 * area_) return;
    warn(job_.warnings, message("the mesh's boundary has the area ", area, ", but the given surface has ", area_,
                                "; lower mesh.size to keep its thin or rough parts"));
  }

  Draft draft() const {
    Draft draft{.dimension = 3};
    std::unordered_map<Tetrahedra::Vertex_handle, Index, CGAL::Hash_handles_with_or_without_timestamps> numbers;
    for (auto cell = complex_.cells_in_complex_begin(); cell != complex_.cells_in_complex_end(); ++cell) {
      for (int k = 0; k < 4; ++k) {
        const auto [entry, is_new] = numbers.try_emplace(cell->vertex(k), static_cast<Index>(draft.points.size()));
        if (is_new) draft.points.push_back(from_cgal(cell->vertex(k)->point().point()));
        draft.cells.push_back(entry->second);
      }
    }
    return draft;
  }

  const Job& job_;
  double spacing_;
  double area_ = 0;
  CGAL::Random random_;
  SurfaceDomain domain_;
  Complex complex_;
};

}  // namespace

Draft fill_surface(ClosedSurface surface, double sharp_angle, double spacing, const Job& job) {
  const Polyhedron polyhedron = checked_polyhedron(std::move(surface), job.frame);
  return SurfaceFiller(polyhedron, std::min(spacing, job.frame.extent() / 8), job).fill(sharp_angle);
}

}  // namespace eikomesh::mesher
