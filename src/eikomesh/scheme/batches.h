#pragma once

// The steps of hopf_lax.h and jet_step.h for many nodes of an isotropic medium at once, in vector instructions.

#include <span>
#include <string_view>

#include "eikomesh/support/simplex.h"

namespace eikomesh {

/// A multiple of the lanes of any processor, and small enough for all columns to stay in its first cache.
inline constexpr std::size_t column_length = 64;

/// One number for each step. Those beyond the count are read too, so they must be initialised.
using Column = std::array<double, column_length>;

template <std::size_t N>
using Columns = std::array<Column, N>;

/// A CostSimplex in each row.
template <std::size_t N>
struct alignas(64) CostColumns {
  Columns<N> u;
  Columns<N> to_target;
  Columns<edge_count(N)> sides;
  Column value;  ///< The result. Where a kernel leaves a step to be taken singly, it is not finite.
};

/// Steps to a facet whose corners all have values, from one source.
template <std::size_t N>
struct StepColumns : CostColumns<N> {
  // The StepSimplex.
  std::array<Columns<3>, N> edges;
  Column speed_at_target;
  Columns<N> speed_at_corners;

  // What second-order steps need besides; see FacetJets.
  std::array<Columns<N>, N> slopes;  ///< The gradient at corner i times the edge to corner j.
  Column least_contrast;
  Column origin_time;

  // The SimplexStep.
  Columns<N> weights;
  Columns<3> gradient;
  Column roughness;
  Column curvature;
};

/// For facets with N corners. Each fills in the results of the first `count` rows.
template <std::size_t N>
struct BatchKernels {
  std::string_view instructions;
  void (*hopf_lax_values)(CostColumns<N>& columns, std::size_t count);
  void (*first_order_steps)(StepColumns<N>& columns, std::size_t count);
  void (*jet_steps)(StepColumns<N>& columns, std::size_t count, bool medium_varies, double overhang_angle);
};

/// Those that this processor can run, the fastest first. The last takes one step at a time, and runs anywhere.
template <std::size_t N>
std::span<const BatchKernels<N>> batch_kernels();

}  // namespace eikomesh
