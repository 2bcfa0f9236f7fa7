#include "eikomesh/mesher/draft.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "eikomesh/mesh/cut.h"

namespace eikomesh::mesher {

namespace {

/// The Hilbert curve as an automaton, after Hamilton, "Compact Hilbert Indices". A state is the corner at which the
/// curve enters a box and the axis along which it leaves. Each step reads a few bits of every coordinate.
template <int Dimension>
class HilbertCurve {
 public:
  static constexpr int bits_per_step = Dimension == 2 ? 4 : 2;

  HilbertCurve() {
    for (unsigned start = 0; start < states; ++start) {
      for (unsigned digits = 0; digits < inputs; ++digits) {
        Step step{.state = static_cast<std::uint8_t>(start), .rank = 0};
        for (int bit = bits_per_step - 1; bit >= 0; --bit) {
          unsigned corner = 0;
          for (int axis = 0; axis < Dimension; ++axis) corner |= (digits >> (axis * bits_per_step + bit) & 1) << axis;
          step = descend(step, corner);
        }
        steps_[start * inputs + digits] = step;
      }
    }
  }

  std::uint32_t rank(const std::array<unsigned, Dimension>& place, int steps) const {
    std::uint32_t rank = 0;
    unsigned state = 0;
    for (int shift = (steps - 1) * bits_per_step; shift >= 0; shift -= bits_per_step) {
      unsigned digits = 0;
      for (int k = 0; k < Dimension; ++k) digits |= (place[k] >> shift) % (1U << bits_per_step) << k * bits_per_step;
      const Step& step = steps_[state * inputs + digits];
      rank = rank * inputs + step.rank;
      state = step.state;
    }
    return rank;
  }

 private:
  static constexpr unsigned corners = 1U << Dimension;
  static constexpr unsigned states = corners * Dimension;
  static constexpr unsigned inputs = 1U << Dimension * bits_per_step;

  struct Step {
    std::uint8_t state;
    std::uint8_t rank;
  };

  static unsigned turned(unsigned corner, unsigned by) { return (corner << by | corner >> (Dimension - by)) % corners; }

  static Step descend(Step step, unsigned corner) {
    const unsigned entry = step.state % corners;
    const unsigned turn = (step.state / corners + 1) % Dimension;
    const unsigned gray = turned(corner ^ entry, Dimension - turn);
    const unsigned rank = gray ^ gray >> 1 ^ gray >> 2;
    const unsigned even = rank == 0 ? 0 : (rank - 1) & ~1U;
    const unsigned axis = (turn + (rank == 0 ? 0 : std::countr_one(even | 1))) % Dimension;
    return {static_cast<std::uint8_t>(axis * corners + (entry ^ turned(even ^ even >> 1, turn))),
            static_cast<std::uint8_t>(step.rank * corners + rank)};
  }

  std::array<Step, states * inputs> steps_{};
};

/// Moves items to the order of their buckets, keeping the order within each: `place(item, position)`.
template <typename BucketOf, typename Place>
void counting_sort(Index items, Index buckets, BucketOf bucket_of, Place place) {
  std::vector<Index> starts(buckets + 1, 0);
  for (Index item = 0; item < items; ++item) ++starts[bucket_of(item) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (Index item = 0; item < items; ++item) place(item, starts[bucket_of(item)]++);
}

struct RankedNode {
  std::uint32_t rank;
  Index node;
};

template <int Dimension>
std::vector<RankedNode> hilbert_order(const Draft& draft, const Box& box) {
  static const HilbertCurve<Dimension> curve;
  constexpr int steps = Dimension == 2 ? 4 : 5;
  constexpr double last = (1 << steps * HilbertCurve<Dimension>::bits_per_step) - 1;
  const double scale = last / box.longest_side();
  std::vector<char> used(draft.points.size(), 0);
  for (const Index node : draft.cells) used[node] = 1;
  std::vector<RankedNode> order;
  order.reserve(used.size());
  for (Index node = 0; node < std::ssize(used); ++node) {
    if (used[node] == 0) continue;
    std::array<unsigned, Dimension> place{};
    for (int k = 0; k < Dimension; ++k) {
      place[k] = static_cast<unsigned>(std::clamp((draft.points[node][k] - box.lower[k]) * scale, 0.0, last));
    }
    order.push_back({curve.rank(place, steps), node});
  }
  constexpr int radix_bits = 11;
  std::vector<RankedNode> sorted(order.size());
  for (int shift = 0; shift < 32; shift += radix_bits) {
    counting_sort(
        static_cast<Index>(order.size()), 1 << radix_bits,
        [&](Index i) { return (order[i].rank >> shift) % (1U << radix_bits); },
        [&](Index i, Index position) { sorted[position] = order[i]; });
    order.swap(sorted);
  }
  return order;
}

template <int Dimension>
void order_nodes(Draft& draft, const Frame& frame) {
  const std::vector<RankedNode> order = hilbert_order<Dimension>(draft, frame.box());
  std::vector<Index> numbers(draft.points.size(), no_index);
  std::vector<Point> points;
  points.reserve(order.size());
  for (const RankedNode& ranked : order) {
    numbers[ranked.node] = static_cast<Index>(points.size());
    points.push_back(frame.world(draft.points[ranked.node]));
  }
  draft.points = std::move(points);
  for (std::vector<Index>* nodes : {&draft.cells, &draft.labels.interface_facets, &draft.labels.cut_facets}) {
    for (Index& node : *nodes) node = numbers[node];
  }
}

template <int Corners>
void order_cells(Draft& draft) {
  std::vector<Index> cells(draft.cells.size());
  std::vector<int> regions(draft.labels.regions.size());
  counting_sort(
      static_cast<Index>(regions.size()), static_cast<Index>(draft.points.size()),
      [&](Index cell) {
        const Index* nodes = &draft.cells[cell * Corners];
        return std::min(std::min(nodes[0], nodes[1]), std::min(nodes[2], nodes[Corners - 1]));
      },
      [&](Index cell, Index position) {
        for (int k = 0; k < Corners; ++k) cells[position * Corners + k] = draft.cells[cell * Corners + k];
        regions[position] = draft.labels.regions[cell];
      });
  draft.cells = std::move(cells);
  draft.labels.regions = std::move(regions);
}

}  // namespace

Mesh ordered_mesh(Draft draft, const Frame& frame) {
  draft.dimension == 2 ? order_nodes<2>(draft, frame) : order_nodes<3>(draft, frame);
  draft.dimension == 2 ? order_cells<3>(draft) : order_cells<4>(draft);
  return {std::move(draft.points), std::move(draft.cells), draft.dimension, std::move(draft.labels)};
}

Mesh cut_along_labels(const Mesh& mesh) {
  if (mesh.labels().cut_facets.empty()) return mesh;
  Labels labels = mesh.labels();
  const std::vector<Index> facets = std::exchange(labels.cut_facets, {});
  return cut(mesh.with_labels(std::move(labels)), facets);
}

}  // namespace eikomesh::mesher
