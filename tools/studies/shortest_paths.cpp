// References that share no code with the solver: Dijkstra's algorithm on graphs that join all the Steiner points of
// each cell to one another. references.py lays the points out, and calls these functions through ctypes.

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <queue>
#include <span>
#include <vector>

namespace {

/// A slot is a point as one cell has it: the cell's number times `per_cell`, plus the point's place in the cell.
struct SteinerGraph {
  std::span<const std::int32_t> points;  ///< For each slot.
  int per_cell;
  std::span<double> times;  ///< For each point.
};

/// The slots of point p are `slots[offsets[p]]` up to `slots[offsets[p + 1]]`.
struct SlotsOfPoints {
  explicit SlotsOfPoints(const SteinerGraph& graph) : offsets(graph.times.size() + 1, 0), slots(graph.points.size()) {
    for (const int point : graph.points) ++offsets[point];
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    for (int slot = 0; slot < std::ssize(slots); ++slot) slots[--offsets[graph.points[slot]]] = slot;
  }

  std::vector<int> offsets;
  std::vector<int> slots;
};

/// `estimate(cell, from, to)` chooses the chords, and `price` charges those chosen, so each time is a real path's.
template <typename Estimate, typename Price>
void find_shortest_paths(const SteinerGraph& graph, int source, Estimate estimate, Price price) {
  struct Chord {
    int slot = -1;  ///< Where it starts.
    int end = 0;    ///< A place in the same cell.
  };
  const SlotsOfPoints slots(graph);
  std::vector<Chord> chords(graph.times.size());
  // A point's entry is -infinity once it is settled.
  std::vector<double> offers(graph.times.size(), std::numeric_limits<double>::infinity());
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  queue.emplace(offers[source] = 0, source);
  while (!queue.empty()) {
    const auto [offer, point] = queue.top();
    queue.pop();
    if (offer != offers[point]) continue;
    offers[point] = -std::numeric_limits<double>::infinity();
    const auto [start, end] = chords[point];
    const double time = graph.times[point] =
        start < 0 ? 0 : graph.times[graph.points[start]] + price(start / graph.per_cell, start % graph.per_cell, end);
    for (int i = slots.offsets[point]; i < slots.offsets[point + 1]; ++i) {
      const int cell = slots.slots[i] / graph.per_cell;
      const int from = slots.slots[i] % graph.per_cell;
      for (int to = 0; to < graph.per_cell; ++to) {
        const int other = graph.points[cell * graph.per_cell + to];
        if (offers[other] <= time) continue;
        const double candidate = time + estimate(cell, from, to);
        if (candidate >= offers[other]) continue;
        queue.emplace(offers[other] = candidate, other);
        chords[other] = {slots.slots[i], to};
      }
    }
  }
}

using Corners = Eigen::Map<const Eigen::Matrix<double, 3, 4>>;

/// The principal axis of the weighted sum of d d^T over a cell's corners, by raising that to the 128th power.
Eigen::Vector3d fibre_at(const Corners& fibres, const Eigen::Vector4d& weights) {
  Eigen::Matrix3d power = fibres * weights.asDiagonal() * fibres.transpose();
  for (int squaring = 0; squaring < 7; ++squaring) power = power * power;
  Eigen::Index column = 0;
  power.diagonal().maxCoeff(&column);
  return power.col(column).normalized();
}

}  // namespace

extern "C" {

/// `lengths` has the distance between each two places of a pixel.
void times_in_pixels(int cells, int per_cell, const std::int32_t* points, int count, int source, double* times,
                     const double* lengths, const double* slowness) {
  const auto cost = [&](int cell, int from, int to) { return slowness[cell] * lengths[from * per_cell + to]; };
  find_shortest_paths({std::span(points, cells * per_cell), per_cell, std::span(times, count)}, source, cost, cost);
}

/// `weights` has the barycentric coordinates of each place; `corners` and `fibres` have four vectors for each cell, the
/// latter of unit length; `speeds` has those along and across the fibres.
void times_in_fibres(int cells, int per_cell, const std::int32_t* points, int count, int source, double* times,
                     const double* weights, const double* corners, const double* fibres, const double* speeds) {
  const auto place = [&](int number) { return Eigen::Map<const Eigen::Vector4d>(weights + 4 * number); };
  std::vector<Eigen::Vector3d> positions;
  std::vector<Eigen::Vector3d> directions;
  for (int slot = 0; slot < cells * per_cell; ++slot) {
    positions.emplace_back(Corners(corners + 12 * (slot / per_cell)) * place(slot % per_cell));
    directions.push_back(fibre_at(Corners(fibres + 12 * (slot / per_cell)), place(slot % per_cell)));
  }
  const double across = 1 / (speeds[1] * speeds[1]);
  const double gain = across - 1 / (speeds[0] * speeds[0]);
  const auto cost = [&](const Eigen::Vector3d& chord, const Eigen::Vector3d& fibre) {
    return std::sqrt(across * chord.squaredNorm() - gain * chord.dot(fibre) * chord.dot(fibre) / fibre.squaredNorm());
  };
  const auto by_simpson = [&](int cell, int from, int to) {
    const Eigen::Vector3d chord = positions[cell * per_cell + to] - positions[cell * per_cell + from];
    const Eigen::Vector3d& first = directions[cell * per_cell + from];
    const Eigen::Vector3d& last = directions[cell * per_cell + to];
    const Eigen::Vector3d middle = first + std::copysign(1.0, first.dot(last)) * last;
    return (cost(chord, first) + 4 * cost(chord, middle) + cost(chord, last)) / 6;
  };
  const auto by_gauss = [&](int cell, int from, int to) {
    const Eigen::Vector3d chord = positions[cell * per_cell + to] - positions[cell * per_cell + from];
    double sum = 0;
    for (const auto& [t, weight] :
         {std::pair(0.0694318442029737, 0.1739274225687269), std::pair(0.3300094782075719, 0.3260725774312731)}) {
      for (const double share : {t, 1 - t}) {
        sum +=
            weight * cost(chord, fibre_at(Corners(fibres + 12 * cell), (1 - share) * place(from) + share * place(to)));
      }
    }
    return sum;
  };
  find_shortest_paths({std::span(points, cells * per_cell), per_cell, std::span(times, count)}, source, by_simpson,
                      by_gauss);
}
}
