#pragma once

// Where sigma loses rank, and whether that agrees with the Sigma_0 that the mesh is cut along.

#include <optional>

#include "eikomesh/medium/sampled_medium.h"

namespace eikomesh {

struct CutFacet {
  std::span<const Index> nodes;
  Index cell;
  Vec<3> normal;
};

/// The facets on Sigma_0 whose cells are not blocked.
std::vector<CutFacet> open_cut_facets(const Mesh& mesh, const SampledMedium& medium);

/// The number of directions that a velocity matrix can travel in, on a mesh of this dimension.
int rank_of(const Mat<3>& velocity, int dimension);

/// A place in a region where sigma lacks full rank, if there is such a region.
std::optional<Point> find_rank_deficiency(const Mesh& mesh, const SampledMedium& medium);

/// Whether sigma has at least two directions in every open cell.
bool spans_planes(const Mesh& mesh, const SampledMedium& medium);

/// Throws InputError, naming the place, if sigma can cross the declared Sigma_0.
void check_cut_is_sealed(const Mesh& mesh, const SampledMedium& medium);

/// A place on a curve or surface that sigma cannot cross and that the mesh is not cut along, if one shows.
std::optional<Point> find_undeclared_seal(const Mesh& mesh, const SampledMedium& medium, Coefficients& coefficients);

}  // namespace eikomesh
