#pragma once

#include <string>

#include "eikomesh/mesher/size_field.h"
#include "eikomesh/mesher/triangulate.h"

namespace eikomesh::mesher {

/// An interface or a piece of Sigma_0.
struct NamedCurve {
  const Curve* curve = nullptr;
  bool is_cut = false;
  std::string name{};  ///< Such as "interface 2".
};

/// One call of `triangulate`, with its input checked.
struct Job {
  const Domain& domain;
  const MeshOptions& options;
  std::vector<NamedCurve> curves;
  Frame frame;
  SizeField size;
  const Raster* pixels;  ///< The raster to follow, if there is one and the size is a constant.
  Warnings* warnings;
};

/// Throws InputError for numbers that are not finite, empty boxes, rings of two points and the like.
Job checked_job(const Domain& domain, const MeshOptions& options, Warnings* warnings);

/// Warns that a curve has left no trace in the mesh.
void warn_of_absent_curve(const Job& job, const NamedCurve& curve);

}  // namespace eikomesh::mesher
