#pragma once

#include "eikomesh/mesher/job.h"
#include "eikomesh/mesher/plane/proximity.h"

namespace eikomesh::mesher {

/// By how much the size grows with the distance from a curve that has its own.
inline constexpr double grading = 0.5;

/// The sizes that curves ask for around them.
class GradedSize {
 public:
  /// Gives Sigma_0 its default size where it has none.
  GradedSize(Graph& graph, const Job& job);

  bool empty() const { return curves_.empty(); }
  /// Infinite if no curve has a size.
  double operator()(const Point& point) const;

 private:
  std::vector<std::pair<double, SegmentDistance>> curves_;
};

}  // namespace eikomesh::mesher
