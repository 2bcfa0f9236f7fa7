#include "eikomesh/discretisation/discretisation.h"

#include "eikomesh/medium/degeneracy.h"
#include "eikomesh/medium/thresholds.h"
#include "eikomesh/medium/turning.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

SolverOptions checked_options(SolverOptions options) {
  const auto require_positive = [](std::optional<double> value, std::string_view name) {
    if (value && !(*value > 0 && *value < infinity)) {
      throw InputError(message(name, " is ", *value, "; it must be positive and finite"));
    }
  };
  require_positive(options.tolerance, "tolerance");
  require_positive(options.step, "step");
  require_positive(options.mesh_size, "mesh_size");
  require_positive(options.scale, "scale");
  if (std::isnan(options.max_value)) throw InputError("max_value is NaN");
  return options;
}

Scheme choose_scheme(const Mesh& mesh, Scheme wanted, const std::optional<Point>& deficiency, Warnings& warnings) {
  if (wanted == Scheme::festa_falcone && mesh.is_surface()) {
    throw InputError("festa-falcone needs a flat or tetrahedral mesh; on a surface, use first-order or second-order");
  }
  if (!deficiency || wanted == Scheme::festa_falcone)
    return wanted == Scheme::automatic ? Scheme::second_order : wanted;

  const std::string cause = message("sigma lacks full rank in the region around ", *deficiency);
  if (mesh.is_surface()) throw InputError(cause + ", which no scheme for surfaces can solve; give it a speed across");
  if (wanted != Scheme::automatic) {
    throw InputError(message(cause, ", where ", scheme_name(wanted), " does not converge; use auto or festa-falcone"));
  }
  warnings.push_back(cause +
                     ", so the scheme is festa-falcone: at best first order, and too high near unreached parts");
  return Scheme::festa_falcone;
}

}  // namespace

Discretisation::Discretisation(Mesh given_mesh, Coefficients given_medium, SolverOptions given_options)
    : mesh(std::move(given_mesh)),
      options(checked_options(std::move(given_options))),
      coefficients(std::move(given_medium)),
      medium(mesh, coefficients, warnings),
      locator(mesh, medium.blocked()),
      step_limit(coefficients.step_limit()) {
  if (mesh.is_surface()) polar_angles.emplace(mesh);
  coefficients.warn_of_leaving_surface(warnings);
  check_cut_is_sealed(mesh, medium);
  const std::optional<Point> deficiency = find_rank_deficiency(mesh, medium);
  lacks_rank = deficiency.has_value();
  // Two directions that turn in space, as in the Heisenberg group, lead everywhere, and rays find the way.
  follows_flow = options.scheme != Scheme::festa_falcone &&
                 turning_ratio(mesh, medium) > threshold::most_straight_ratio &&
                 (!lacks_rank || spans_planes(mesh, medium));
  if (medium.has_drift()) {
    if (deficiency)
      throw InputError(message("a drift needs a sigma of full rank, which it lacks around ", *deficiency));
    if (options.scheme != Scheme::festa_falcone && needs_flow_under_drift(*this)) {
      throw InputError(
          message("a drift cannot be combined with anisotropy that turns where the ratio of the speeds is over ",
                  threshold::most_straight_ratio, "; use festa-falcone"));
    }
    follows_flow = false;
  }
  options.scheme = choose_scheme(mesh, options.scheme, follows_flow ? std::nullopt : deficiency, warnings);
  if (lacks_rank) return;
  if (const auto seal = find_undeclared_seal(mesh, medium, coefficients)) {
    warnings.push_back(message("sigma seals a ", mesh.dimension() == 2 ? "curve" : "surface", " through ", *seal,
                               " that is not declared as a degeneracy, so values leak across it; declare it"));
  }
}

bool needs_flow_under_drift(const Discretisation& discretisation) {
  return discretisation.medium.has_drift() && discretisation.coefficients.has_anisotropy() &&
         turning_ratio(discretisation.mesh, discretisation.medium) > threshold::most_straight_ratio;
}

bool Discretisation::is_on_wall(Index node) const {
  return mesh.topology().is_on_open_facet(node) ||
         std::ranges::any_of(mesh.topology().cells_at(node), [&](Index cell) { return medium.is_blocked(cell); });
}

}  // namespace eikomesh
