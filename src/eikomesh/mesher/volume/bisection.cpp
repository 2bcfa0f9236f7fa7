#include <algorithm>

#include "eikomesh/mesh/edge_splits.h"
#include "eikomesh/mesher/volume/solid.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::mesher {

namespace {

class Bisector {
 public:
  Bisector(Solid& solid, std::span<const Sheet> sheets, const Job& job)
      : solid_(solid), sheets_(sheets), job_(job), outside_(!sheets.empty() && sheets[0].curve == nullptr ? 1 : 0) {}

  /// Says if it split any cell.
  bool pass() {
    sample_new_nodes();
    find_limits();
    EdgeSplits splits(solid_.draft.points);
    const std::vector<Point>& points = solid_.draft.points;
    for (Index cell = 0; cell < solid_.cell_count(); ++cell) {
      const auto nodes = solid_.cell(cell);
      const double wanted = wanted_size(cell);
      for (const auto& [i, j] : tetrahedron_edges) {
        const double squared = (to_vec(points[nodes[i]]) - to_vec(points[nodes[j]])).squaredNorm();
        if (squared > wanted * wanted) splits.halve(nodes[i], nodes[j]);
      }
    }
    if (splits.empty()) return false;
    splits.halve_longest_edges(solid_.draft.cells, 4);
    if (std::ssize(points) > job_.options.max_nodes)
      refuse_refinement(job_.options.max_nodes, job_.frame.world(points.back()));
    splits.apply(solid_.draft.cells, 4);
    return true;
  }

 private:
  void sample_new_nodes() {
    const auto fresh = std::span(solid_.draft.points).subspan(negative_.size());
    const std::size_t first = negative_.size();
    negative_.resize(solid_.draft.points.size(), 0);
    for (std::size_t sheet = 0; sheet < sheets_.size(); ++sheet) {
      const std::vector<double> values = sheets_[sheet].level_set(fresh);
      for (std::size_t i = 0; i < fresh.size(); ++i) negative_[first + i] |= SheetSet{values[i] < 0 ? 1U : 0U} << sheet;
    }
  }

  void find_limits() {
    solid_.limits.assign(solid_.cell_count(), infinity);
    at_sheet_.assign(negative_.size(), 0);
    for (Index cell = 0; cell < solid_.cell_count(); ++cell) {
      SheetSet some = 0;
      SheetSet all = ~some;
      for (const Index node : solid_.cell(cell)) some |= negative_[node], all &= negative_[node];
      if ((some & outside_) != outside_) continue;
      double& limit = solid_.limits[cell];
      limit = job_.size.constant() ? *job_.size.constant() : job_.size.least_on(solid_.corners(cell));
      if (some == all) continue;
      for (const Index node : solid_.cell(cell)) at_sheet_[node] = 1;
      for (std::size_t sheet = 0; sheet < sheets_.size(); ++sheet) {
        if (((some ^ all) >> sheet & 1) != 0) limit = std::min(limit, sheets_[sheet].size);
      }
    }
  }

  double wanted_size(Index cell) const {
    const bool may_stretch = std::ranges::any_of(solid_.cell(cell), [&](Index node) { return at_sheet_[node] == 1; });
    return solid_.limits[cell] * (may_stretch ? share_at_sheets : 1);
  }

  Solid& solid_;
  std::span<const Sheet> sheets_;
  const Job& job_;
  SheetSet outside_;                ///< The sheet, if any, beyond which nothing is meshed.
  std::vector<SheetSet> negative_;  ///< For each node.
  std::vector<char> at_sheet_;
};

}  // namespace

void refine_to_size(Solid& solid, std::span<const Sheet> sheets, const Job& job) {
  Bisector bisector(solid, sheets, job);
  while (bisector.pass()) {
  }
  solid.negative.assign(solid.cell_count(), 0);
}

}  // namespace eikomesh::mesher
