#include "eikomesh/solver/adjoint/parameters.h"

#include "eikomesh/solver/adjoint/colouring.h"
#include "eikomesh/solver/thresholds.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

using Slope = Eigen::Triplet<double, std::ptrdiff_t>;

/// A field of a medium that is to be nudged.
struct UnknownField {
  Field* field;
  std::string_view name;
  double scale = 0;         ///< Of the nudges. With 0, each value is its own.
  Field* mirror = nullptr;  ///< The entry across a tensor's diagonal, which must change with it.
};

double largest_value(std::span<const Field> fields) {
  double largest = 0;
  for (const Field& field : fields) {
    for (const double value : field.values())
      largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  }
  return largest;
}

/// A matrix row by row; for fibres the direction, then the speeds along and across.
std::vector<UnknownField> anisotropy_of(Medium& medium) {
  std::vector<UnknownField> fields;
  if (auto* fibres = std::get_if<Fibres>(&medium.anisotropy)) {
    for (Field& component : fibres->direction)
      fields.push_back({&component, "fibres", largest_value(fibres->direction)});
    fields.insert(fields.end(), {{&fibres->along, "fibres"}, {&fibres->across, "fibres"}});
    return fields;
  }
  if (std::holds_alternative<Isotropic>(medium.anisotropy))
    throw InputError("the medium has no sigma, tensor or fibres to take a derivative by");
  const bool is_tensor = std::holds_alternative<Tensor>(medium.anisotropy);
  FieldMatrix& rows = is_tensor ? std::get<Tensor>(medium.anisotropy).rows : std::get<Sigma>(medium.anisotropy).rows;
  double scale = 0;
  for (const std::vector<Field>& row : rows) scale = std::max(scale, largest_value(row));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < rows[i].size(); ++j)
      fields.push_back(
          {&rows[i][j], is_tensor ? "tensor" : "sigma", scale, is_tensor && i != j ? &rows[j][i] : nullptr});
  }
  return fields;
}

/// Appends how the numbers of `own` change with the values of one colour, given the medium with those nudged.
void append_changes(const Mesh& mesh, SampledMedium& own, SampledMedium& nudged, const Colouring& colouring, int colour,
                    std::span<const double> nudges, std::vector<Slope>& slopes) {
  const Velocities& velocities = own.velocities();
  std::vector<bool> is_done(velocities.size(), false);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const Index value = own.is_blocked(cell) ? no_index : colouring.cause(cell, colour);
    if (value == no_index || nudges[value] == 0) continue;
    const auto note = [&](std::size_t number, std::size_t its_twin, double scale) {
      const double change = nudged.number(its_twin) - own.number(number);
      const bool counts = std::abs(change) > threshold::least_sampled_gain * threshold::linearising_nudge * scale;
      if (counts) slopes.emplace_back(number, value, change / nudges[value]);
      return counts;
    };
    for (int corner = 0; corner < mesh.nodes_per_cell(); ++corner) {
      const Index sample = own.sample(cell, corner);
      if (is_done[sample]) continue;
      for (int k = 0; k < velocities.width(); ++k) {
        if (note(own.sample_numbers(sample) + k, nudged.sample_numbers(nudged.sample(cell, corner)) + k,
                 scale_of_number(velocities, sample, k)))
          is_done[sample] = true;
      }
    }
    // Bulges over different divisors cannot be compared. A nudge changes those only where the bulges are nothing.
    if (nudged.is_linear() || own.has_linear_slowness(cell) != nudged.has_linear_slowness(cell)) continue;
    for (std::size_t k = 0; k < own.bulge_numbers(cell + 1) - own.bulge_numbers(cell); ++k)
      note(own.bulge_numbers(cell) + k, nudged.bulge_numbers(cell) + k, velocities.magnitude(own.sample(cell, 0)));
  }
}

/// By sampling the medium again with nudged values, so that no rule of the sampling is stated twice.
std::vector<Slope> slopes_by(Discretisation& discretisation, const Medium& medium, const UnknownField& unknown) {
  const Field given = *unknown.field;
  const std::span<const double> values = given.values();
  const Field mirror = unknown.mirror != nullptr ? *unknown.mirror : given;
  if (values.empty()) {
    throw InputError(
        message("a derivative by ", unknown.name,
                " needs numbers, or values on cells, nodes or pixels, and not a formula or interpolated cells"));
  }
  if (mirror.values().size() != values.size())
    throw InputError("a derivative by a tensor needs its entries on both sides of the diagonal in one form");
  const Colouring colouring(discretisation.mesh, given);
  std::vector<Slope> slopes;
  for (int colour = 0; colour < colouring.count(); ++colour) {
    std::vector<double> moved(values.begin(), values.end());
    std::vector<double> nudges(values.size(), 0);
    for (Index i = 0; i < std::ssize(values); ++i) {
      if (colouring.colour_of(i) != colour || !std::isfinite(values[i])) continue;
      moved[i] += threshold::linearising_nudge * (unknown.scale > 0 ? unknown.scale : values[i]);
      // The two entries of a pair share its effect.
      nudges[i] = (moved[i] - values[i]) * (unknown.mirror != nullptr ? 2 : 1);
    }
    *unknown.field = given.with_values(std::move(moved));
    if (unknown.mirror != nullptr) *unknown.mirror = *unknown.field;
    Coefficients coefficients(discretisation.mesh, medium);
    Warnings unheard;
    SampledMedium nudged(discretisation.mesh, coefficients, unheard);
    append_changes(discretisation.mesh, discretisation.medium, nudged, colouring, colour, nudges, slopes);
  }
  if (unknown.mirror != nullptr) *unknown.mirror = mirror;
  *unknown.field = given;
  return slopes;
}

}  // namespace

Parameters::Parameters(const Discretisation& given, const Unknowns& unknowns) {
  if (given.coefficients.is_refined())
    throw InputError("the scheme's derivative needs a solver that was made on its own mesh, and not a refined one");
  Medium medium = given.coefficients.medium();
  const bool is_speed = rate_layout(given.mesh, medium).field == "speed";
  Field& rate = is_speed ? medium.speed : medium.f;
  Field& other = is_speed ? medium.f : medium.speed;
  const bool has_factor = unknowns.rate && rate.values().empty();
  if (has_factor && !other.constant()) throw InputError("for the scheme's derivative, give f or speed, not both");
  const auto on_cells = [&](const Field& field) {
    return Field::per_cell(std::vector(given.mesh.cell_count(), field.values()[0]));
  };
  if (has_factor) other = on_cells(other);
  if (unknowns.rate && rate.constant()) rate = on_cells(rate);
  discretisation_ = std::make_shared<Discretisation>(given.mesh, Coefficients(given.mesh, medium), given.options);

  std::vector<UnknownField> fields = unknowns.anisotropy ? anisotropy_of(medium) : std::vector<UnknownField>{};
  anisotropy_fields_ = fields.size();
  if (unknowns.rate) fields.insert(fields.begin(), {has_factor ? &other : &rate, "f"});
  if (unknowns.drift && medium.drift.empty()) throw InputError("the medium has no drift to take a derivative by");
  for (std::size_t k = 0; unknowns.drift && k < medium.drift.size(); ++k)
    fields.push_back({&medium.drift[k], "drift", 1 / std::ranges::min(given.medium.cell_slowness())});

  std::vector<Slope> all;
  for (const UnknownField& field : fields) {
    for (const Slope& slope : slopes_by(*discretisation_, medium, field)) {
      double value = slope.value();
      if (has_factor && field.field == &other) {
        // f / speed is what counts, so raising one by some share is lowering the other by it.
        const double slowness = given.medium.cell_slowness()[slope.col()];
        value *= is_speed ? -slowness : -1 / slowness;
      }
      all.emplace_back(slope.row(), count() + slope.col(), value);
    }
    ends_.push_back(count() + static_cast<Index>(field.field->values().size()));
  }
  slopes_.resize(static_cast<std::ptrdiff_t>(discretisation_->medium.number_count()), count());
  if (count() > 0) slopes_.setFromTriplets(all.begin(), all.end());
}

}  // namespace eikomesh
