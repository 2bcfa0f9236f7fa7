#pragma once

#include <filesystem>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

#include "eikomesh/adapt/adapt.h"
#include "eikomesh/mesher/triangulate.h"
#include "eikomesh/problem/problem.h"
#include "eikomesh/support/place.h"

namespace eikomesh {

/// Something that the file describes, but that can only be made once there is a mesh.
template <typename Thing>
using OnMesh = std::function<Thing(const Mesh&)>;

/// An array of another file. It joins the mesh's own arrays, and so is cut and subdivided with them.
struct BorrowedArray {
  Place place{};
  std::filesystem::path file{};
  std::string name{};
  std::string name_on_mesh{};
};

struct PlacedCurve {
  Place place{};
  Curve curve{};
};

/// Either a domain or a ready mesh, and what shapes it.
struct Geometry {
  Place place{};
  std::optional<Domain> domain{};  ///< Without its curves.
  std::optional<Mesh> ready{};
  int subdivisions = 0;
  double jitter = 0;
  MeshOptions options{};
  std::vector<PlacedCurve> interfaces{};
  std::vector<PlacedCurve> degeneracies{};
  std::vector<BorrowedArray> borrowed{};
  std::vector<std::string> fibre_arrays{};  ///< The names on the mesh of those that hold the direction of fibres.
  Box bounds{};

  int dimension() const;
  /// mesh.size or its default, unless it varies or the mesh is ready.
  std::optional<double> uniform_size() const;
  /// Those of `fibre_arrays` that a mesh has on its nodes.
  std::vector<std::string> fibres_on_nodes(const Mesh& mesh) const;

  /// With every size multiplied by `scale`. A uniform size is replaced by `size`, if given, to be free of rounding.
  Mesh build(double scale, std::optional<double> size, Warnings* warnings) const;
};

/// A level set on which a formula of the equation may jump or vanish.
struct Switch {
  std::string text{};
  Field level_set{};
};

/// All that a problem file says.
struct Description {
  std::filesystem::path path{};
  std::vector<std::filesystem::path> input_files{};
  Warnings warnings{};

  Geometry geometry{};
  Place equation{};
  OnMesh<Medium> medium{};
  std::vector<OnMesh<std::vector<Source>>> sources{};
  std::vector<Receiver> receivers{};
  OnMesh<Field> exact{};
  SolverOptions solver{};
  std::vector<InputGrid> grids{};  ///< Of the rasters that were read, that of the equation first.
  bool carries = false;
  bool estimates = true;
  std::optional<AdaptOptions> adapt{};
  std::vector<Switch> switches{};  ///< Only with `adapt`.
  bool names_regions =
      false;  ///< Whether anything refers to the numbers of the regions, which a new curve would change.

  /// The file's own mesh size. It may take a mesh to find, so it is kept.
  double size() const;

 private:
  mutable std::mutex measuring_;
  mutable std::optional<double> size_;
};

std::shared_ptr<Description> read_description(std::string_view text, const std::vector<std::string>& overrides,
                                              const std::filesystem::path& path);

}  // namespace eikomesh
