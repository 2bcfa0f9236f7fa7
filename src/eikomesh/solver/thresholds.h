#pragma once

// Every threshold of the error estimate and of the derivatives, with its reason.

namespace eikomesh::threshold {

/// Carrying errors from node to node smears their streaks, whose peaks are about twice their mean. This factor makes
/// the estimate more often too high than too low.
inline constexpr double estimate_margin = 1.6;
/// A probe that differs from the samples by this share has found something that the cells do not resolve. With much
/// less, the smooth media of coarse meshes are searched closely for nothing.
inline constexpr double suspect_mismatch = 3e-3;
/// An obstacle that the samples have missed counts as so many times as slow as its surroundings. The detour that it
/// forces is not known; this is enough to have it warned of and refined.
inline constexpr double obstacle_delay = 100;
/// A blocked cell is free in part if it is so this far from a corner towards its centroid, which is beyond any sagitta.
inline constexpr double obstacle_inset = 0.25;
/// These halvings place the end of boundary data to a thousandth of an edge. A margin for rounding is less.
inline constexpr int data_end_halvings = 10;
/// A path creeps along an edge of a wall if u rises by this share of the edge's cost. In a volume, each node has such
/// an edge within 30 degrees of any path.
inline constexpr double creeping_alignment = 0.85;
/// A cubic that rises by more than so many times the longest edge's cost is no likeness of u.
inline constexpr double steepest_cubic = 2;
/// A node is put after the parents that have this weight, as far as cycles allow.
inline constexpr double heavy_parent = 0.2;
/// Sweeps over the cycles end when one changes the sum by this share, or after so many.
inline constexpr double settled_transport = 0.01;
inline constexpr int most_transport_sweeps = 50;

// Derivatives

/// The step of the differences that give grad u in a cell, in weights. Much less would show the tolerance of the rays
/// along the flow.
inline constexpr double gradient_step = 1e-4;

/// The relative step of the differences that linearise a step. It is below `rounding_contrast`, so that it makes no
/// interface, and leaves seven digits.
inline constexpr double linearising_nudge = 1e-7;

/// A step that answers by so many times the nudge has changed its branch, and is nudged the other way.
inline constexpr double most_gain_of_step = 300;

/// A step lies on a kink if its partials by the corners' values miss a sum of 1 by this. Near a point source, whose g
/// stays, they miss it by a little in any case, which only costs a second difference.
inline constexpr double kink_of_step = 1e-3;

/// A number of the sampled medium that answers by less than this share of the nudge shows only rounding.
inline constexpr double least_sampled_gain = 1e-6;

/// The backward pass ends at nodes whose share of the result is below this.
inline constexpr double least_adjoint = 1e-11;

/// It gives up on cycles after so many visits for each node.
inline constexpr int most_adjoint_visits = 50;

/// A ray over at most so many cells is taken again for the derivatives of its gradient. Those of a longer one are
/// small.
inline constexpr std::size_t longest_replayed_ray = 16;

/// The medium is sampled again for each colour of an interpolated raster's pixels, but for no more than so many.
inline constexpr int most_colours = 1000;

}  // namespace eikomesh::threshold
