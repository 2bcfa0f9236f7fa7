#include "eikomesh/mesher/plane/delaunay.h"

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Delaunay_mesh_face_base_2.h>
#include <CGAL/Delaunay_mesher_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

struct VertexInfo {
  Index node = no_index;
  double graded_size = 0;  ///< Found on first use.
};

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Cdt = CGAL::Constrained_Delaunay_triangulation_2<
    Kernel,
    CGAL::Triangulation_data_structure_2<
        CGAL::Triangulation_vertex_base_with_info_2<VertexInfo, Kernel>,
        CGAL::Triangulation_face_base_with_info_2<int, Kernel, CGAL::Delaunay_mesh_face_base_2<Kernel>>>,
    CGAL::No_constraint_intersection_requiring_constructions_tag>;
using Vertex = Cdt::Vertex_handle;
using Face = Cdt::Face_handle;

constexpr int unlabelled = -1;
constexpr Index far_corner = -2;

Point position(Vertex vertex) { return {vertex->point().x(), vertex->point().y(), 0}; }

std::array<Point, 3> corners_of(Face face) {
  return {position(face->vertex(0)), position(face->vertex(1)), position(face->vertex(2))};
}

/// A graph's constrained Delaunay triangulation.
class Triangulation {
 public:
  Triangulation(const Graph& graph, const Frame& frame) : frame_(frame), vertices_(graph.points.size()) {
    std::vector<std::pair<Cdt::Point, VertexInfo>> points;
    for (const Point& point : graph.points)
      points.push_back({{point[0], point[1]}, {static_cast<Index>(points.size())}});
    // With a square far around, no edge is on the hull, where rounding would leave flat triangles.
    const Box box = bounding_box(graph.points);
    const double margin = 2 * std::max(box.longest_side(), frame.extent());
    for (const double x : {box.lower[0] - margin, box.upper[0] + margin}) {
      for (const double y : {box.lower[1] - margin, box.upper[1] + margin})
        cdt_.insert({x, y})->info().node = far_corner;
    }
    cdt_.insert(points.begin(), points.end());
    for (const Vertex vertex : cdt_.finite_vertex_handles()) {
      if (vertex->info().node != far_corner) vertices_[vertex->info().node] = vertex;
    }
    for (std::size_t node = 0; node < vertices_.size(); ++node) {
      if (vertices_[node] == Vertex()) refuse_tangle(graph.points[node]);
    }
    for (const Edge& edge : graph.edges) {
      try {
        cdt_.insert_constraint(vertices_[edge.from], vertices_[edge.to]);
      } catch (const Cdt::Intersection_of_constraints_exception&) {
        refuse_tangle(graph.points[edge.from]);
      }
    }
  }

  Cdt& cdt() { return cdt_; }

  void clear_labels() {
    for (const Face face : cdt_.all_face_handles()) face->info() = unlabelled;
  }

  /// Labels all that can be reached from a face without crossing an edge, unless it has a label. Returns its label.
  static int flood(Face start, int label) {
    if (start->info() != unlabelled) return start->info();
    start->info() = label;
    for (std::vector<Face> open{start}; !open.empty();) {
      const Face face = open.back();
      open.pop_back();
      for (int k = 0; k < 3; ++k) {
        if (face->is_constrained(k) || face->neighbor(k)->info() != unlabelled) continue;
        face->neighbor(k)->info() = label;
        open.push_back(face->neighbor(k));
      }
    }
    return label;
  }

  /// The triangles to the left and right of an edge.
  std::array<Face, 2> sides(const Edge& edge) const {
    Face right;
    int opposite = 0;
    if (!cdt_.is_edge(vertices_[edge.from], vertices_[edge.to], right, opposite))
      refuse_tangle(position(vertices_[edge.from]));
    return {right->neighbor(opposite), right};
  }

  void label_regions(const std::vector<Edge>& edges) {
    clear_labels();
    for (const Edge& edge : edges) {
      const auto [left, right] = sides(edge);
      if (flood(left, edge.left) != edge.left || flood(right, edge.right) != edge.right) {
        refuse_tangle(position(vertices_[edge.from]));
      }
    }
    for (const Face face : cdt_.all_face_handles()) face->set_in_domain(face->info() > 0);
  }

  /// Appends the points that refinement made to the graph, and splits its edges at them.
  void update(Graph& graph) {
    const auto given = static_cast<Index>(graph.points.size());
    for (const Vertex vertex : cdt_.finite_vertex_handles()) {
      if (vertex->info().node != no_index) continue;
      vertex->info().node = graph.add(position(vertex));
      vertices_.push_back(vertex);
    }
    for (const Edge& edge : std::exchange(graph.edges, {})) {
      const std::vector<Index> path = path_of(edge, given);
      for (std::size_t i = 1; i < path.size(); ++i) graph.edges.push_back(edge.part(path[i - 1], path[i]));
    }
  }

 private:
  [[noreturn]] void refuse_tangle(const Point& place) const {
    throw InputError(message("curves near ", frame_.world(place),
                             " are too close to be told apart; make them meet, or move them apart"));
  }

  std::vector<Index> constrained_neighbours(Index node) const {
    std::vector<Index> found;
    const auto first = cdt_.incident_edges(vertices_[node]);
    auto edge = first;
    do {
      if (cdt_.is_constrained(*edge)) found.push_back(edge->first->vertex(Cdt::ccw(edge->second))->info().node);
    } while (++edge != first);
    return found;
  }

  /// The nodes along an edge. Those from `given` on are new, and each has two constrained neighbours.
  std::vector<Index> path_of(const Edge& edge, Index given) const {
    for (const Index second : constrained_neighbours(edge.from)) {
      std::vector<Index> path{edge.from, second};
      while (path.back() >= given) {
        const std::vector<Index> neighbours = constrained_neighbours(path.back());
        if (neighbours.size() != 2) refuse_tangle(position(vertices_[path.back()]));
        path.push_back(neighbours[0] + neighbours[1] - path[path.size() - 2]);
      }
      if (path.back() == edge.to) return path;
    }
    refuse_tangle(position(vertices_[edge.from]));
  }

  const Frame& frame_;
  Cdt cdt_;
  std::vector<Vertex> vertices_;
};

double squared_sine(double degrees) { return std::pow(std::sin(degrees * std::numbers::pi / 180), 2); }

/// Judges triangles for CGAL, whose concept of meshing criteria sets the names.
class Criteria {
 public:
  /// Triangles that are too large come first, the largest before the others; then the sharpest.
  struct Quality {
    double rank = 0;
    CGAL::Mesh_2::Face_badness badness = CGAL::Mesh_2::NOT_BAD;

    bool operator<(const Quality& other) const { return rank < other.rank; }
  };
  using Is_bad = Criteria;

  Criteria(const GradedSize& graded, double lattice_size, const Job& job)
      : graded_(&graded),
        size_(&job.size),
        lattice_size_(lattice_size),
        min_sine_(squared_sine(job.options.min_angle)),
        // Halving the long edges leaves more than 1 / 1.4 of a triangle's smallest angle, or else over 25 degrees.
        min_sine_to_halve_(job.options.min_angle <= 25 ? squared_sine(1.4 * job.options.min_angle) : infinity),
        shortest_(std::pow(1000 * job.frame.rounding(), 2)) {}

  Criteria is_bad_object() const { return *this; }

  CGAL::Mesh_2::Face_badness operator()(const Quality& quality) const { return quality.badness; }

  CGAL::Mesh_2::Face_badness operator()(Face face, Quality& quality) const {
    const auto [a, b, c] = corners_of(face);
    const std::array<double, 3> squares{dot_at(b, c, c), dot_at(c, a, a), dot_at(a, b, b)};
    const double sine = squared_min_sine(a, b, c);
    const double size = size_of(face);
    const bool may_halve = size >= lattice_size_ && sine >= min_sine_to_halve_;
    const double inner = may_halve ? std::max(size, 1.155 * lattice_size_) : size;
    double excess = 0;
    for (int k = 0; k < 3; ++k)
      excess = std::max(excess, squares[k] / std::pow(face->is_constrained(k) ? size : inner, 2));
    quality = {};
    if (excess > 1) {
      quality = {-excess, CGAL::Mesh_2::IMPERATIVELY_BAD};
    } else if (sine < min_sine_ && std::ranges::min(squares) > shortest_) {
      quality = {sine, CGAL::Mesh_2::BAD};
    }
    return quality.badness;
  }

  double size_of(Face face) const {
    const double size = size_->constant() ? *size_->constant() : size_->least_on(corners_of(face));
    if (graded_->empty()) return size;
    double largest = 0;
    for (int k = 0; k < 3; ++k) {
      double& graded = face->vertex(k)->info().graded_size;
      if (graded == 0) graded = (*graded_)(position(face->vertex(k)));
      largest = std::max(largest, graded);
    }
    return std::min(size, largest);
  }

 private:
  const GradedSize* graded_;
  const SizeField* size_;
  double lattice_size_;
  double min_sine_;
  double min_sine_to_halve_;
  double shortest_;
};

}  // namespace

Faces label_faces(Graph& graph, std::span<const Point> probes, const Frame& frame) {
  Triangulation triangulation(graph, frame);
  triangulation.clear_labels();
  Triangulation::flood(triangulation.cdt().infinite_face(), 0);
  Faces faces;
  const auto face_of = [&](Face triangle) {
    if (triangle->info() == unlabelled) Triangulation::flood(triangle, faces.count++);
    return triangle->info();
  };
  for (Edge& edge : graph.edges) {
    const auto [left, right] = triangulation.sides(edge);
    edge.left = face_of(left);
    edge.right = face_of(right);
  }
  for (const Point& probe : probes) faces.of_probes.push_back(triangulation.cdt().locate({probe[0], probe[1]})->info());
  return faces;
}

Patch refine(const Graph& graph, const GradedSize& graded, double lattice_size, Index budget, const Job& job) {
  Triangulation triangulation(graph, job.frame);
  triangulation.label_regions(graph.edges);
  Cdt& cdt = triangulation.cdt();
  const Criteria criteria(graded, lattice_size, job);
  CGAL::Delaunay_mesher_2<Cdt, Criteria> mesher(cdt, criteria);
  mesher.init(true);
  const auto most = static_cast<std::int64_t>(cdt.number_of_vertices()) + budget;
  while (!mesher.is_refinement_done()) {
    if (static_cast<std::int64_t>(cdt.number_of_vertices()) > most) {
      const Cdt::Point next = mesher.next_refinement_point();
      refuse_refinement(job.options.max_nodes, job.frame.world({next.x(), next.y()}));
    }
    mesher.try_one_step_refine_mesh();
    job.size.beat();
  }

  Patch patch{.graph = graph};
  triangulation.update(patch.graph);
  triangulation.label_regions(patch.graph.edges);
  for (const Face face : cdt.finite_face_handles()) {
    if (!face->is_in_domain()) continue;
    for (int k = 0; k < 3; ++k) patch.triangles.push_back(face->vertex(k)->info().node);
    patch.regions.push_back(face->info());
    patch.sizes.push_back(criteria.size_of(face));
  }
  return patch;
}

}  // namespace eikomesh::mesher
