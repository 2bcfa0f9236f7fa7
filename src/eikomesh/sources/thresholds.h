#pragma once

// Every threshold of the values that a solve starts from, with its reason.
// `tools/thresholds` tries each at a tenth and at ten times its value.

#include <cstddef>

namespace eikomesh::threshold {

// The initial front

/// Bounds that differ by less than this share are the same, but for the rounding of a sum along the ray.
inline constexpr double bracket_rounding = 1e-12;

/// Straight rays reach this many cell widths from a source, which covers every stencil that steps over it.
inline constexpr double ray_radius = 2;

/// The points among the sources share this part of the diagonal as their first-order reach.
inline constexpr double first_order_share_of_diagonal = 0.15;

/// Bounds the work where one huge cell lies among small ones.
inline constexpr std::size_t most_cells_around_a_piece = 20000;

/// A node that is at that radius but for this much rounding lies outside it, so that moving the mesh changes nothing.
inline constexpr double radius_rounding = 1e-6;

/// Rays are integrated from so many of the pieces that look nearest. On a line, the best is next to the nearest.
inline constexpr int rays_per_node = 3;

/// Where a polyline leaves the mesh, it is followed to within this share of a cell.
inline constexpr double shortest_piece = 1e-3;

/// These halvings place a level set on an edge to within rounding.
inline constexpr int level_set_halvings = 44;

/// A node on Sigma_0 is moved this share of the way into its facet, to tell on which side it is.
inline constexpr double side_inset = 1e-7;

// Straight and bent rays

/// A ray that is shorter than this share of a cell has no direction.
inline constexpr double shortest_ray = 1e-12;

/// A ray's gradient still counts after a jump of this share. Such jumps are those of a smooth medium that is stored on
/// cells, where a gradient is better than none.
inline constexpr double most_jump_on_ray = 0.05;

/// A ray that costs so many times what the mean speed allows is priced by the floor under a singular sigma's speeds.
inline constexpr double impossible_cost = 1e5;

/// Ignoring a smaller jump costs less than itself, and only within a cell of the source.
inline constexpr double least_refracting_contrast = 0.01;

/// For each corner of a facet. In voxels that all differ, more would take longer than the rest of a small solve.
inline constexpr std::size_t refractors_per_corner = 3;

/// A bend is set this far off its facet, in cell heights, so that a walk along the facet keeps to the intended side.
inline constexpr double bend_clearance = 1e-6;

/// Golden sections that bracket a bend to 1e-3 of the facet, where a parabola then places it to 1e-6.
inline constexpr int golden_sections = 14;

// Windows on surfaces

/// Windows go at least this many of the source's own edges, which covers every stencil that steps over it.
inline constexpr double least_window_reach = 2;

/// Once the medium varies, each path must be priced cell by cell. Windows then go on only up to this number, and while
/// it is the same to within this ratio, so that a straight path is about as good as the steps.
inline constexpr std::size_t most_priced_windows = 4000;
inline constexpr double useful_rate_range = 1.1;

/// Rates that differ by less are the same. The root of a tensor in a sheet has half the digits.
inline constexpr double rate_rounding = 1e-7;

/// Where the surface is curved at every node, the windows in a cell grow in number with the distance, and steps are
/// soon nearly as good. After the first ones, which take about 20 ms, windows go on only while they average so many to
/// a cell. Flat faces take 2 to 4.
inline constexpr std::size_t first_windows = 20000;
inline constexpr std::size_t windows_per_cell = 8;

/// They stop in any case after this many, and one more for every few cells, which is a fraction of the solve. At twice
/// as many, not counting those that each piece starts with, even the least reach is given up.
inline constexpr std::size_t window_allowance = 100000;
inline constexpr std::size_t cells_per_window = 4;
inline constexpr std::size_t windows_per_piece = 100;

/// Lengths and angles that differ by less than this share are the same.
inline constexpr double window_rounding = 1e-10;

/// A segment's plane front is that of a focus this many of its cell's edges behind it. The front's curvature falls with
/// that distance and its rounding grows; both are below 1e-7 of an edge.
inline constexpr double plane_front_depth = 1e7;

/// A window's twin is among the last few that came into its cell. Missing it only costs time.
inline constexpr int twins_tried = 8;

/// A segment that is outside a cell by a smaller weight runs along its edge.
inline constexpr double edge_rounding = 1e-9;

/// The locator lists cells that miss a point by less than this share of their size. Others that it lists are only as
/// far from a point off the surface as the one that it was projected on.
inline constexpr double host_rounding = 1e-5;

/// The gradient of a path's cost is taken by differences over this share of the way to each corner of its cell.
inline constexpr double path_nudge = 1e-6;

/// A path that is moved for such a difference may miss a window by this share of its edge, and so stay straight.
inline constexpr double window_slack = 1e-3;

/// A path that goes straight on where it should refract has a gradient that does not solve the equation. Up to this
/// residual it is better than none.
inline constexpr double largest_path_residual = 0.05;

}  // namespace eikomesh::threshold
