#include "eikomesh/problem/problem.h"

#include <cmath>

#include "eikomesh/adapt/implied_curves.h"
#include "eikomesh/io/input.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/problem/detail/description.h"

namespace eikomesh {

namespace {

/// A mesh or an outline in place of the problem is an easy mistake, and no complaint about TOML would explain it.
void refuse_geometry_file(const std::filesystem::path& path) {
  FileKind kind{};
  try {
    kind = file_kind(path);
  } catch (const InputError&) {
    return;
  }
  Place{path.string()}.refuse("this is not a problem file; write one that names it as the file of ",
                              kind == FileKind::mesh     ? "[mesh]"
                              : kind == FileKind::points ? "[receivers] or [[source]]"
                                                         : "[domain]");
}

std::vector<FoundCurve> declare_implied_curves(const Description& description, const Mesh& mesh, Geometry& geometry) {
  const Medium medium = description.medium(mesh);
  std::vector<Switch> switches = description.switches;
  if (const auto determinant = sigma_determinant(medium)) switches.push_back({"det(sigma)", *determinant});
  std::vector<Field> candidates(switches.size());
  std::ranges::transform(switches, candidates.begin(), &Switch::level_set);
  const std::vector<CurveRole> roles =
      description.equation.blame([&] { return implied_curves(mesh, medium, candidates); });
  std::vector<FoundCurve> found;
  for (std::size_t i = 0; i < roles.size(); ++i) {
    if (roles[i] == CurveRole::none) continue;
    found.push_back({switches[i].text, roles[i] == CurveRole::degeneracy});
    (found.back().is_degeneracy ? geometry.degeneracies : geometry.interfaces)
        .push_back({description.equation, {candidates[i]}});
  }
  return found;
}

}  // namespace

double Description::size() const {
  const std::lock_guard lock(measuring_);
  if (!size_) size_ = geometry.uniform_size();
  if (!size_ && geometry.ready) size_ = std::ldexp(longest_edge(*geometry.ready), -geometry.subdivisions);
  if (!size_) size_ = longest_edge(geometry.build(1, std::nullopt, nullptr));
  return *size_;
}

Problem Problem::load(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  constexpr std::uintmax_t max_bytes = 64 << 20;
  refuse_geometry_file(path);
  Warnings of_encoding;
  const std::string text = read_text(path, max_bytes, &of_encoding);
  const auto description = read_description(text, overrides, path);
  description->warnings.insert(description->warnings.begin(), of_encoding.begin(), of_encoding.end());
  return Problem(description);
}

Problem Problem::parse(std::string_view text, const std::vector<std::string>& overrides,
                       const std::filesystem::path& path) {
  return Problem(read_description(text, overrides, path));
}

const std::filesystem::path& Problem::path() const { return description_->path; }
const std::vector<std::filesystem::path>& Problem::input_files() const { return description_->input_files; }
const Warnings& Problem::warnings() const { return description_->warnings; }
const std::vector<Receiver>& Problem::receivers() const { return description_->receivers; }

int Problem::dimension() const { return description_->geometry.dimension(); }
const Box& Problem::bounds() const { return description_->geometry.bounds; }
bool Problem::has_ready_mesh() const { return description_->geometry.ready.has_value(); }
bool Problem::has_exact() const { return static_cast<bool>(description_->exact); }

int Problem::coordinates() const { return bounds().lower[2] == 0 && bounds().upper[2] == 0 ? 2 : 3; }

double Problem::mesh_size() const { return size_ ? *size_ : description_->size(); }
double Problem::scale() const { return size_ ? *size_ / description_->size() : 1; }

Problem Problem::with_mesh_size(double size) const {
  if (!(size > 0 && size < infinity)) throw InputError(message("a mesh size must be positive, but one is ", size));
  Problem resized = *this;
  resized.size_ = size;
  return resized;
}

void Problem::require_sources() const {
  if (!description_->sources.empty()) return;
  Place{path().string()}.refuse(
      "there is no boundary data and no source, so u starts nowhere; add [[boundary]] with "
      "g = 0, or [[source]] with point = ",
      coordinates() == 2 ? "[x, y]" : "[x, y, z]");
}

Mesh Problem::mesh(Warnings* warnings) const { return description_->geometry.build(scale(), size_, warnings); }

Mesh Problem::mesh(Warnings* warnings, std::function<void()> heartbeat) const {
  Geometry geometry = description_->geometry;
  geometry.options.heartbeat = std::move(heartbeat);
  return geometry.build(scale(), size_, warnings);
}

Medium Problem::medium(const Mesh& mesh) const { return description_->medium(mesh); }

std::vector<Source> Problem::sources(const Mesh& mesh) const {
  std::vector<Source> all;
  for (const auto& make : description_->sources) {
    for (Source& source : make(mesh)) all.push_back(std::move(source));
  }
  return all;
}

std::optional<Field> Problem::exact(const Mesh& mesh) const {
  return has_exact() ? std::optional(description_->exact(mesh)) : std::nullopt;
}

SolverOptions Problem::solver_options() const {
  SolverOptions options = description_->solver;
  if (options.step) *options.step *= scale();
  if (description_->geometry.uniform_size()) options.mesh_size = mesh_size();
  return options;
}

std::optional<InputGrid> Problem::input_grid() const {
  return description_->grids.empty() ? std::nullopt : std::optional(description_->grids[0]);
}

bool Problem::carries() const { return description_->carries; }
bool Problem::wants_estimate() const { return description_->estimates; }
bool Problem::adapts() const { return description_->adapt && !size_; }

AdaptOptions Problem::adapt_options(const Mesh& mesh) const {
  if (!adapts()) Place{path().string()}.refuse("there is no [adapt]");
  AdaptOptions options = *description_->adapt;
  options.fibres = fibres_on_nodes(mesh);
  return options;
}

std::vector<std::string> Problem::fibres_on_nodes(const Mesh& mesh) const {
  return description_->geometry.fibres_on_nodes(mesh);
}

Mesh Problem::fitted_mesh(std::vector<FoundCurve>& found, Warnings* warnings) const {
  Warnings of_plain;
  Mesh fitted = mesh(&of_plain);
  if (!has_ready_mesh() && !description_->names_regions && description_->geometry.borrowed.empty()) {
    Geometry geometry = description_->geometry;
    const std::vector<FoundCurve> curves = declare_implied_curves(*description_, fitted, geometry);
    try {
      Warnings of_fitted;
      if (!curves.empty()) {
        fitted = geometry.build(scale(), size_, &of_fitted);
        of_plain = std::move(of_fitted);
      }
      found.insert(found.end(), curves.begin(), curves.end());
    } catch (const InputError& error) {
      of_plain.push_back(message(
          "the mesh is only refined towards the jumps in the formulas, since it cannot follow them: ", error.what()));
    }
  }
  for (const std::string& warning : of_plain) warn(warnings, warning);
  return fitted;
}

Solver Problem::solver(const Mesh& mesh, std::function<void(double)> progress) const {
  SolverOptions options = solver_options();
  options.progress = std::move(progress);
  const Medium coefficients = medium(mesh);
  return description_->equation.blame([&] { return Solver(mesh, coefficients, options); });
}

}  // namespace eikomesh
