#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "eikomesh/adapt/adapt.h"
#include "eikomesh/error.h"
#include "eikomesh/io/raster_file.h"
#include "eikomesh/solver/solver.h"

namespace eikomesh {

struct Receiver {
  std::string name{};
  Point point{};
};

/// A curve that the problem file does not declare.
struct FoundCurve {
  std::string level_set{};  ///< A formula, or "det(sigma)".
  bool is_degeneracy = false;
};

/// The pixels of a raster that a problem reads, and how to write another raster like it.
struct InputGrid {
  std::array<int, 3> shape{1, 1, 1};
  Box box{};
  WriteRasterOptions layout{};
};

struct Description;

/// A problem file, checked and ready to be built step by step; run.h takes all the steps at once.
/// Every InputError names the file, the line and the key. A problem never changes, and copies are cheap.
class Problem {
 public:
  /// Reads the file and those that it names. Each override is "KEY=VALUE", as `--set` takes it.
  static Problem load(const std::filesystem::path& path, const std::vector<std::string>& overrides = {});

  /// The same for text, as if it were the content of `path`.
  static Problem parse(std::string_view text, const std::vector<std::string>& overrides = {},
                       const std::filesystem::path& path = "problem.toml");

  const std::filesystem::path& path() const;
  /// The problem file and each file that it names.
  const std::vector<std::filesystem::path>& input_files() const;
  /// Those that came up in reading.
  const Warnings& warnings() const;

  /// 2 for triangles, 3 for tetrahedra.
  int dimension() const;
  /// The coordinates that a point is typed with: 2 in the x-y plane, otherwise 3.
  int coordinates() const;
  /// The box around the domain or the ready mesh.
  const Box& bounds() const;
  /// True if the mesh comes from a file rather than from a domain.
  bool has_ready_mesh() const;
  bool has_exact() const;

  /// mesh.size or its default. For a ready mesh, and for a size that varies, the longest edge.
  double mesh_size() const;

  /// The same problem with sizes on curves, and an explicit step, scaled along. A ready mesh is subdivided, so its
  /// size can only be halved, any number of times.
  Problem with_mesh_size(double size) const;

  /// Throws InputError if there is no [[source]] and no [[boundary]], which is worth knowing before meshing.
  void require_sources() const;

  Mesh mesh(Warnings* warnings = nullptr) const;
  /// The same with a `MeshOptions::heartbeat`.
  Mesh mesh(Warnings* warnings, std::function<void()> heartbeat) const;

  /// These take the result of mesh().
  Medium medium(const Mesh& mesh) const;
  /// Each [[source]] in the file's order, with one for each point of a CSV, and then each [[boundary]].
  std::vector<Source> sources(const Mesh& mesh) const;
  std::optional<Field> exact(const Mesh& mesh) const;
  /// Set up with medium(mesh) and solver_options().
  Solver solver(const Mesh& mesh, std::function<void(double)> progress = {}) const;

  const std::vector<Receiver>& receivers() const;
  SolverOptions solver_options() const;

  /// That of the equation's first raster, or else of the first other one or of the mask.
  std::optional<InputGrid> input_grid() const;

  /// Whether a source has the key carry.
  bool carries() const;

  /// solver.estimate.
  bool wants_estimate() const;
  /// True if the file has [adapt]. `with_mesh_size` drops that.
  bool adapts() const;
  /// What [adapt] asks for, to start from this mesh. Only if `adapts`.
  AdaptOptions adapt_options(const Mesh& mesh) const;
  /// The mesh's point arrays that the equation reads as fibres, which refining must carry over as lines.
  std::vector<std::string> fibres_on_nodes(const Mesh& mesh) const;
  /// The mesh to start adapting from: `mesh()`, fitted to the jumps and the Sigma_0 that the formulas imply, if it is
  /// made from a domain. Those are appended to `found`.
  Mesh fitted_mesh(std::vector<FoundCurve>& found, Warnings* warnings = nullptr) const;

 private:
  explicit Problem(std::shared_ptr<const Description> description) : description_(std::move(description)) {}

  /// The mesh size over the one in the file.
  double scale() const;

  std::shared_ptr<const Description> description_;
  std::optional<double> size_;
};

}  // namespace eikomesh
