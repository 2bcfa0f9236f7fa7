#include "eikomesh/mesher/plane/regions.h"

#include <algorithm>
#include <map>

#include "eikomesh/mesher/plane/delaunay.h"
#include "eikomesh/support/disjoint_sets.h"
#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

/// How often each ring winds around a face, where that is not zero.
using Windings = std::map<int, int>;

int winding(const Windings& windings, int ring) { return windings.contains(ring) ? windings.at(ring) : 0; }

struct RingRole {
  int outline = 0;  ///< The ring itself, or the one that it is a hole in.
  std::string name{};
};

std::vector<RingRole> ring_roles(const Polygons& polygons) {
  std::vector<RingRole> roles;
  for (std::size_t i = 0; i < polygons.size(); ++i) {
    const std::string owner = polygons.size() > 1 ? message(" of polygon ", i + 1) : "";
    const auto outline = static_cast<int>(roles.size());
    roles.push_back({outline, "the outline" + owner});
    for (std::size_t k = 0; k < polygons[i].holes.size(); ++k)
      roles.push_back({outline, message("hole ", k + 1, owner)});
  }
  return roles;
}

/// Works on the faces into which the edges divide the plane, which `Edge::left` and `right` hold until the end.
class RegionLabeller {
 public:
  RegionLabeller(Graph& graph, const Job& job) : graph_(graph), job_(job), given_(std::exchange(graph.edges, {})) {
    merge_coincident_edges();
    const auto* segments = std::get_if<SegmentShape>(&job.domain.shape);
    std::vector<Point> holes;
    if (segments != nullptr) {
      for (const Point& hole : segments->holes) holes.push_back(job.frame.local(hole));
    }
    const Faces faces = label_faces(graph, holes, job.frame);
    inside_.assign(faces.count, false);
    segments != nullptr ? mark_enclosed(faces.of_probes) : mark_by_windings();
  }

  void finish() {
    warn_of_absent_curves();
    DisjointSets joined(inside_.size());
    std::erase_if(graph_.edges, [&](const Edge& edge) {
      const bool needless = is_inner(edge) && !edge.is_interface && !edge.is_cut && !edge.is_wall;
      if (needless) joined.join(edge.left, edge.right);
      return needless || (!inside_[edge.left] && !inside_[edge.right]);
    });
    if (graph_.edges.empty()) refuse_empty();
    std::vector<int> regions(inside_.size(), 0);
    int count = 0;
    for (Edge& edge : graph_.edges) {
      if (!is_inner(edge)) edge.is_interface = edge.is_cut = edge.is_wall = false;
      if (edge.is_wall) edge.is_cut = false;
      if (edge.is_wall || edge.is_cut) edge.is_interface = false;
      for (int* side : {&edge.left, &edge.right}) {
        int& region = regions[joined.find(*side)];
        if (inside_[*side] && region == 0) region = ++count;
        *side = region;
      }
    }
    graph_.drop_unused_points();
  }

 private:
  bool is_inner(const Edge& edge) const { return inside_[edge.left] && inside_[edge.right]; }

  void merge_coincident_edges() {
    std::map<std::pair<Index, Index>, Index> numbers;
    bool warned = false;
    for (const Edge& edge : given_) {
      const auto [entry, is_new] = numbers.try_emplace(edge.ends(), static_cast<Index>(graph_.edges.size()));
      merged_into_.push_back(entry->second);
      if (is_new) graph_.edges.push_back(edge);
      Edge& merged = graph_.edges[entry->second];
      if (!warned && merged.curve != no_index && merged.curve != edge.curve && merged.is_cut == edge.is_cut) {
        warned = true;
        warn(job_.warnings,
             message(job_.curves[merged.curve].name, " and ", job_.curves[edge.curve].name, " coincide at ",
                     job_.frame.world(graph_.points[edge.from]), " and were snapped into one curve there"));
      }
      merged.size = std::min(merged.size, edge.size);
      merged.is_interface = merged.is_interface || edge.is_interface;
      if (edge.is_cut && !merged.is_cut) merged.curve = edge.curve;
      merged.is_cut = merged.is_cut || edge.is_cut;
    }
  }

  void mark_enclosed(const std::vector<int>& faces_with_holes) {
    DisjointSets parts(inside_.size());
    for (const Edge& edge : graph_.edges) {
      if (edge.ring == no_index) parts.join(edge.left, edge.right);
    }
    for (const int face : faces_with_holes) parts.join(face, 0);
    for (int face = 0; face < std::ssize(inside_); ++face) inside_[face] = parts.find(face) != 0;
  }

  /// For each edge, by how much the windings on its left exceed those on its right.
  std::vector<Windings> winding_steps() const {
    std::vector<Windings> steps(graph_.edges.size());
    for (std::size_t i = 0; i < given_.size(); ++i) {
      if (given_[i].ring == no_index) continue;
      steps[merged_into_[i]][given_[i].ring] += given_[i].from == graph_.edges[merged_into_[i]].from ? 1 : -1;
    }
    return steps;
  }

  std::vector<Windings> face_windings(const std::vector<Windings>& steps) const {
    std::vector<std::vector<Index>> borders(inside_.size());
    for (Index number = 0; number < std::ssize(graph_.edges); ++number) {
      borders[graph_.edges[number].left].push_back(number);
      borders[graph_.edges[number].right].push_back(number);
    }
    std::vector<Windings> windings(inside_.size());
    std::vector<bool> reached(inside_.size(), false);
    reached[0] = true;
    for (std::vector<int> open{0}; !open.empty();) {
      const int face = open.back();
      open.pop_back();
      for (const Index number : borders[face]) {
        const Edge& edge = graph_.edges[number];
        const int other = edge.left + edge.right - face;
        if (reached[other]) continue;
        reached[other] = true;
        open.push_back(other);
        windings[other] = windings[face];
        for (const auto& [ring, step] : steps[number]) windings[other][ring] += other == edge.left ? step : -step;
        std::erase_if(windings[other], [](const auto& entry) { return entry.second == 0; });
      }
    }
    return windings;
  }

  void mark_by_windings() {
    const std::vector<Windings> steps = winding_steps();
    const std::vector<Windings> windings = face_windings(steps);
    const auto* polygons = std::get_if<Polygons>(&job_.domain.shape);
    if (polygons == nullptr) {
      for (std::size_t face = 0; face < inside_.size(); ++face) inside_[face] = winding(windings[face], 0) > 0;
      return;
    }
    const std::vector<RingRole> roles = ring_roles(*polygons);
    check_rings_are_simple(windings, roles);
    for (std::size_t face = 0; face < inside_.size(); ++face) {
      // An outline comes right before its holes.
      for (auto ring = windings[face].begin(); ring != windings[face].end(); ++ring) {
        const auto next = std::next(ring);
        const bool in_hole = next != windings[face].end() && roles[next->first].outline == ring->first;
        if (roles[ring->first].outline == ring->first && !in_hole) inside_[face] = true;
      }
    }
    for (std::size_t number = 0; number < steps.size(); ++number) {
      for (const auto& [ring, step] : steps[number]) {
        if (step == 0 && roles[ring].outline != ring) graph_.edges[number].is_wall = true;
      }
    }
  }

  /// A simple ring has two winding numbers: zero, and either 1 or -1. Three of them meet where it crosses itself.
  void check_rings_are_simple(const std::vector<Windings>& windings, const std::vector<RingRole>& roles) const {
    for (const bool at_one_point : {true, false}) {
      std::map<std::pair<int, Index>, std::pair<int, int>> ranges;
      for (std::size_t i = 0; i < given_.size(); ++i) {
        const int ring = given_[i].ring;
        if (ring == no_index) continue;
        const Edge& edge = graph_.edges[merged_into_[i]];
        const std::pair<int, int> sides =
            std::minmax(winding(windings[edge.left], ring), winding(windings[edge.right], ring));
        auto& [low, high] = ranges.try_emplace({ring, at_one_point ? given_[i].from : no_index}, sides).first->second;
        low = std::min(low, sides.first);
        high = std::max(high, sides.second);
        if (high - low < 2) continue;
        throw InputError(message(roles[ring].name, " crosses itself at ",
                                 job_.frame.world(graph_.points[given_[i].from]),
                                 "; list its points in the order in which they follow each other"));
      }
    }
  }

  void warn_of_absent_curves() const {
    std::vector<bool> present(job_.curves.size(), false);
    for (std::size_t i = 0; i < given_.size(); ++i) {
      if (given_[i].curve != no_index && is_inner(graph_.edges[merged_into_[i]])) present[given_[i].curve] = true;
    }
    for (std::size_t curve = 0; curve < present.size(); ++curve) {
      if (!present[curve]) warn_of_absent_curve(job_, job_.curves[curve]);
    }
  }

  [[noreturn]] void refuse_empty() const {
    const auto& shape = job_.domain.shape;
    std::string cause = message("it is thinner than ", graph_.tolerance, ", or its holes cover it");
    if (std::holds_alternative<ImplicitShape>(shape)) cause = "its level set is negative nowhere in the box";
    if (std::holds_alternative<SegmentShape>(shape)) cause = "its segments enclose nothing but holes";
    if (const auto* mask = std::get_if<MaskShape>(&shape)) cause = message("no pixel is above ", mask->threshold);
    throw InputError("the domain has no area: " + cause);
  }

  Graph& graph_;
  const Job& job_;
  std::vector<Edge> given_;
  std::vector<Index> merged_into_;
  std::vector<bool> inside_;
};

}  // namespace

void label_regions(Graph& graph, const Job& job) { RegionLabeller(graph, job).finish(); }

}  // namespace eikomesh::mesher
