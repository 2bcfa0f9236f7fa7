#pragma once

// Every threshold of the stencils, the updates and the order of visits, with its reason.
// `tools/thresholds` tries each at a tenth and at ten times its value.

#include <cstddef>

namespace eikomesh::threshold {

// Stencils

/// An angle whose cosine is above minus this is right, but for rounding.
inline constexpr double right_angle_rounding = 1e-9;

/// Angles are split if their cosine is below minus this. Splitting those that are barely obtuse costs more than the
/// visits that it saves. The odd digit keeps it off the angles of regular meshes.
inline constexpr double obtuse_cosine = 0.0501;

/// The same for isotropic first-order, which splits slivers only. Stencils that depended on where f jumps would spoil
/// its comparison principle.
inline constexpr double sliver_cosine = 0.9;

/// Bounds the work where sigma is nearly singular and no node would ever make the angle acute.
inline constexpr int most_cells_crossed = 400;
inline constexpr int most_splits = 40;

/// A node that is nearer than this angle to one side of an angle lies on it, but for rounding.
inline constexpr double least_part_of_angle = 1e-7;

/// A wide cell may span a jump of this share in a tensor that is stored on cells, since that is a smooth field.
inline constexpr double most_widened_jump = 0.1;

/// It ends where the medium has changed by this share, since its corners then no longer tell what lies between.
inline constexpr double most_widened_change = 0.25;

/// The twist is the angle by which the medium's axes turn across a cell, times the ratio of its speeds. Above 1, a
/// step's cost depends on where in the cell its direction is judged, and no expansion about one place holds.
inline constexpr double most_twist = 1;

/// Below this ratio of speeds the axes matter little and may swap, so a wide cell's edges are not measured along them.
inline constexpr double least_ratio_for_axes = 2;

/// On Sigma_0 the ratio of speeds has no bound, so any twist above rounding is too much.
inline constexpr double rounding_twist = 1e-3;

/// A medium on cells that jumps by less than this share around a node is a smooth one that was stored so. Gradients
/// hold across such jumps. With larger ones, the least of many second-order steps is too low more often than not.
inline constexpr double most_smooth_jump = 0.05;

/// A gradient holds across a smaller jump, and no path bends there. Down at rounding, noise on a uniform medium would
/// make interfaces at random, and change the times by a thousand times as much as the medium.
inline constexpr double least_interface_jump = 1e-4;

// One node's update

/// The default tolerances on triangles. One pass solves the scheme there, so they only stop rounding from circling.
inline constexpr double first_order_tolerance = 1e-7;
inline constexpr double second_order_tolerance = 1e-10;

/// Tetrahedra are rarely acute and need iterating, so they stop well below the scheme's own error instead. These are
/// multiplied by the relative spacing of the nodes, and by its square.
inline constexpr double first_order_tolerance_in_volumes = 0.03;
inline constexpr double second_order_tolerance_in_volumes = 0.1;

/// A foot may overhang its facet by the root of the tolerance, but by no more than this. Further out the cubic is no
/// longer near u.
inline constexpr double most_overhang = 0.01;

/// A front lies at most this share of an edge's cost below its chord, two cells or more from a point source. Facets
/// whose first-order value is further above the best step's are not tried.
inline constexpr double deepest_dip = 0.0625;

/// An anisotropic medium is expanded again if the foot ends further than this from where it was expanded about.
inline constexpr double farthest_expanded_foot = 0.01;

/// A smooth medium that is stored on cells has no contrast within one of them, and counts as having this much.
inline constexpr double contrast_of_cell_values = 0.02;

/// Two controls that differ by more than this, which is 60 degrees, belong to different fronts.
inline constexpr double controls_at_shock = 1;

/// A node on a wall casts a shadow along an edge if its excess is so many times the other end's, which no smooth front
/// allows, and more by this share of the edge's cost, which is above their noise.
inline constexpr double diffracted_excess_ratio = 2;
inline constexpr double least_diffracted_turn = 0.03;

/// A step that is below its bound by less than this share of an edge keeps its gradient, which is the better one.
inline constexpr double rounding_dip = 1e-9;

/// A node lies in plain sight of its pivot if the straight line explains its value to this share of an edge. That is
/// well above what ordinary steps add on a cone, and what it lets pass is as small.
inline constexpr double sight_tolerance = 1e-6;

// The order of visits

/// A bucket holds this share of the waiting nodes. On equilateral triangles, no node in the lower half of the front
/// takes its value from another there. Tetrahedra and the long stencils of anisotropy leave less room.
inline constexpr double bucket_share = 0.45;
inline constexpr double long_stencil_bucket_share = 0.25;

/// Its ceiling is estimated from so many keys, and from one more for every so many waiting nodes.
inline constexpr std::size_t least_surveyed_keys = 24;
inline constexpr std::size_t nodes_per_surveyed_key = 32;

/// Fronts with fewer waiting nodes fill no batch, and are visited one by one.
inline constexpr std::size_t shortest_batched_front = 64;

/// With fewer waiting nodes, a phase is over before a second thread has joined in.
inline constexpr std::size_t shortest_shared_front = 1000;

/// Second-order is not monotone, so two nodes could correct each other for ever. After this many visits a node takes
/// first-order steps, which only ever lower it.
inline constexpr int most_second_order_visits = 24;

/// Nodes may re-enter the queue this often at the start, and this often for each node that is reached. With many more,
/// strong anisotropy on tetrahedra takes tens of visits a node. With fewer, it takes more sweeps.
inline constexpr double first_reentries = 100;
inline constexpr double reentries_per_node = 0.5;

/// A sweep sorts all nodes, which pays once this share of them is postponed. Fewer go back into the queue, with a new
/// budget for each reached node.
inline constexpr double least_swept_share = 0.01;
inline constexpr double reentries_per_release = 0.05;

/// A change below this share of a value is rounding, and passing it on would never end.
inline constexpr double rounding_change = 1e-14;

/// A turn of the gradient moves the cubic on an edge by about this share of the angle times its length.
inline constexpr double change_per_turn = 0.1;

// Steps along the flow

/// Controls are compared with this share of the trace added to every speed. Much less lets their errors grow along a
/// direction without speed; much more, and searches resolve the slow direction poorly at ratios near 100.
inline constexpr double control_ease = 5e-3;

/// Controls that differ by more than this belong to different fronts, or to one that the mesh does not resolve.
inline constexpr double distinct_controls = 0.25;

/// The relative error that an unfinished search for a ray may leave in its step. Tenfold less costs a further ray.
inline constexpr double flow_tolerance = 5e-8;

/// A gradient is used in a neighbouring cell if the velocities there differ by less than this. On a surface they
/// differ by the angle between the triangles.
inline constexpr double continuing_contrast = 0.02;
inline constexpr double continuing_contrast_on_surfaces = 0.3;

/// An edge says little about the gradient if it spans little across the ray, compared with its cell, when lengths are
/// costs. Under strong anisotropy most do. Below the root of this share its slope is heeded only in part.
inline constexpr double grazing_damping = 0.02;

/// Rays along Sigma_0 do not feel the slope across it, so nothing would mend a wrong one. Where the excesses at an
/// edge's ends differ by more than this share of the most that u can rise along it, the smaller is taken for both.
inline constexpr double roughest_flow_edge = 0.02;

/// The same at a node on Sigma_0 or an interface. Elsewhere so little would be mistaken for the front's own shape.
inline constexpr double roughest_flow_edge_at_jumps = 1e-3;

/// A weight, or a share of an edge or a step, below this is rounding.
inline constexpr double rounding_weight = 1e-9;

/// A ray is given up after this many times the cost of its first cell in the slowest direction. By then it should be
/// well behind the front.
inline constexpr double most_cell_widths = 4;

/// A step lasts at least as long as u rises along an edge, times this. Under strong anisotropy a hop to the next cell
/// along the fibres costs almost nothing, and a chain of them would collect every dip of the interpolant.
inline constexpr double least_step_rises = 1;

/// A corner with less weight than this need not be known: the foot is moved off it along the gradient.
inline constexpr double negligible_share = 1e-3;

/// The secant method settles in two or three turns where u is smooth. After so many, a search takes over.
inline constexpr int most_turns = 6;

/// The interpolant's gradient jumps from face to face, so the turns may not die out. Up to this angle they are noise,
/// and cost half its square.
inline constexpr double noisy_turn = 0.02;

/// A search without gradients starts with turns of this angle, and halves them down to the least. The linear
/// interpolant of first-order is too rough to reward finer ones.
inline constexpr double first_search_turn = 0.2;
inline constexpr double least_search_turn = 2e-3;
inline constexpr double least_linear_search_turn = 1e-2;
inline constexpr int most_search_rays = 80;

/// The secant method may lengthen a turn by this share, or shorten it by that. Beyond them its slope is noise.
inline constexpr double longest_secant = 2;
inline constexpr double shortest_secant = 0.9;

/// Rays bend, and the pieces of a curved source meet at angles, so a piece also counts this share beyond its border.
inline constexpr double piece_overlap = 0.05;

/// An accepted node changes only by more than this share of its step's cost, and at most so often. Two nodes on a shock
/// could otherwise correct each other's interpolation errors for ever.
inline constexpr double least_correction = 1e-3;
inline constexpr int most_corrections = 8;

/// The march goes on for so many edges beyond the last value that is wanted, since nodes there may correct it.
inline constexpr double edges_beyond_limit = 2;

/// A wall that turns by more than this at a node has a corner there. The mesher bends curves by half as much at most.
inline constexpr double sharp_corner = 0.5;

/// A ray has hit when it ends this near, in cell heights. The rest is made up along the gradient, which leaves its
/// square.
inline constexpr double hit_distance = 1e-4;

/// A ray that passes further beyond a wall, in cell heights, is not a path.
inline constexpr double least_excursion = 1e-2;

/// Newton's method takes two or three rounds from a neighbour's ray, and up to about ten near a focus.
inline constexpr int most_aiming_rounds = 20;
inline constexpr int most_backtracks = 5;

/// The front is resolved at a node once no neighbour's u differs by this share of its own, from the source's.
inline constexpr double resolved_rise = 0.35;

/// Or its control by this angle.
inline constexpr double resolved_turn = 0.35;

/// First-order takes over at this many times as much, or at its fixed reach. Otherwise a coarse mesh would be nearly
/// all rays, and the error would rise as it is refined.
inline constexpr double first_order_leniency = 3;

/// Its derivative comes from launches that differ by this share, which is well above the error of a ray's end. It is
/// kept while a round leaves less than this share of the miss, and damped by this share of itself at a focus.
inline constexpr double aiming_nudge = 1e-5;
inline constexpr double stale_aiming = 0.1;
inline constexpr double aiming_damping = 1e-12;

// festa-falcone (schemes.md, "The step and the scale")

/// The step is measured at a slowness within this factor of the typical one. An isotropic medium takes the slow side,
/// so that steps reach across cells there too. From this ratio of speeds on it takes the fast side, since long steps
/// along the fast direction would cut its bends. Either way that is f = 1 in the paper's tests, which take h = dx.
inline constexpr double widest_spread = 2;

/// Interpolating exp(-u / scale) across the slow direction takes a little off u at each step along the fast one, in all
/// a share that grows as the square of the ratio of speeds. Above this ratio it is the larger error, so the scale grows
/// likewise. The paper's second test has a typical ratio of e.
inline constexpr double harmless_speed_ratio = 3;

/// A cell's ratio counts up to this. With a scale much larger still, a step would be lost in rounding.
inline constexpr double greatest_speed_ratio = 1e3;

/// The automatic scale is at least the range of u over this. The paper's tests reach a little over 2, and u's error
/// grows with the ratio.
inline constexpr double usual_scales_in_range = 3;

/// A solution that spans more scales than this is computed again, with a larger one. A second solve doubles the time,
/// so it is kept for a survey that would double the error.
inline constexpr double most_scales_in_range = 6;

/// The highest values count for this share of themselves in that span. A node on Sigma_0 that no path reaches is some
/// 14 scales high at any scale, and must not ask for a larger one.
inline constexpr double weight_of_outliers = 0.1;

/// exp(-745) is 0 in double precision, and the survey is rough.
inline constexpr double scales_before_underflow = 500;

/// The share of u that a given step or scale may cost without a warning: what the defaults cost at 25 cells a side.
inline constexpr double harmless_loss = 0.02;

/// 1 - ln 2, where a step costs as much as the scale. The paper's coarsest mesh loses a third of this.
inline constexpr double ruinous_loss = 0.30685;

/// The default tolerance leaves W this near to the fixed point, unless that asks for a residual below rounding.
inline constexpr double fixed_point_tolerance = 1e-7;
inline constexpr double least_residual = 1e-14;

/// A node's own weight is solved out to this share of a step. It takes two or three rounds.
inline constexpr double own_weight_tolerance = 1e-7;
inline constexpr int most_own_weight_rounds = 12;

/// A node whose speed is below this share of its cell's cannot move.
inline constexpr double vanishing_speed = 1e-9;

/// A streamline that is so many times as long as the mesh is wide is taken to be closed.
inline constexpr double longest_streamline = 20;

/// The lists of cells would take 4 GB beyond this.
inline constexpr double most_cells_in_reach = 1e9;
/// That is foreseen from the nodes so far, as if they were at least so many, since the first may be untypical.
inline constexpr int least_sampled_nodes = 100;

// Reading u between the nodes

/// A point whose weight is this near to 1 is the node itself, and a node with less weight does not count.
inline constexpr double weight_of_node = 1e-12;

}  // namespace eikomesh::threshold
