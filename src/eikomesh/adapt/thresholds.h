#pragma once

// Every threshold of adapting a mesh, with its reason.

namespace eikomesh::threshold {

// Marking

/// A round aims at this share of the tolerance. Nearer to 1, rounds of full size follow each other for a few nodes.
inline constexpr double aimed_share = 0.6;
/// After a round that is within this factor of the tolerance, or makes no progress, the aim is lowered to this share.
/// Each new mesh has chance errors of its own.
inline constexpr double near_miss = 4;
inline constexpr double lowered_aim = 0.7;
/// A cell's edges are halved once it asks for 1 minus this share of that. Rounding to the nearest takes more rounds.
inline constexpr double rounding_up = 0.7;
/// One round shrinks edges by at most this factor, since a coarse mesh tells only roughly where the error is made.
inline constexpr double most_shrinking = 4;
/// It aims at no more than this factor would give everywhere, which leaves it room to choose.
inline constexpr double most_aimed_shrinking = 2.5;
/// The multipliers settle to within a halving in about half as many.
inline constexpr int allocation_rounds = 8;
/// Edges below this share of the coordinates are not halved, since their lengths would lose half their digits.
inline constexpr double shortest_edge = 1e-8;

// Stopping

/// The work ends after so many rounds in a row that leave the estimate above this share of the best, or once they have
/// multiplied the nodes by this.
inline constexpr int most_idle_rounds = 10;
inline constexpr double most_idle_growth = 30;
inline constexpr double least_progress = 0.9;
/// Marks that would pass the limit on nodes are scaled by this until they fit, or add less than this share of the
/// nodes.
inline constexpr double retreat = 0.8;
inline constexpr double least_last_growth = 0.1;

// Curves that the medium implies

/// So many of the edges that a level set crosses are examined.
inline constexpr int most_crossings = 2000;
/// These halvings place a crossing to 1e-9 of its edge, so that a smooth medium is the same on both sides.
inline constexpr int crossing_halvings = 30;
/// A smaller contrast across a crossing is no jump.
inline constexpr double least_implied_jump = 1e-4;
/// A curve is sealed where the speed across it is below this share of the speeds at the ends of the edge.
inline constexpr double sealed_share_of_speed = 1e-4;
/// The step of the differences that give its normal, in edges.
inline constexpr double normal_step = 1e-5;

}  // namespace eikomesh::threshold
