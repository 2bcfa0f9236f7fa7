#include <cmath>

#include "eikomesh/problem/detail/readers.h"
#include "eikomesh/problem/detail/switches.h"

namespace eikomesh {

namespace {

using Anisotropy = decltype(Medium::anisotropy);

/// Points spread over a box, on no line that a formula is likely to single out.
std::vector<Point> probe_points(const Box& box) {
  constexpr Point steps{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  std::vector<Point> points(1000);
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      points[i][axis] = box.lower[axis] + box.side(axis) * std::fmod((i + 1) * steps[axis], 1.0);
    }
  }
  return points;
}

/// The solver checks every value that it uses. This finds most faults before the time for meshing is spent.
void probe_slowness(const Entry& entry, const Field& field, bool is_speed) {
  const Geometry& geometry = entry.description().geometry;
  const bool fills_box = geometry.domain && std::holds_alternative<Box>(geometry.domain->shape);
  if (!fills_box && !field.constant()) return;
  for (const Point& point : probe_points(geometry.bounds)) {
    const double value = field(point);
    if (is_speed ? value >= 0 && value < infinity : value > 0) continue;
    entry.refuse(is_speed ? "the speed is " : "f is ", value, field.constant() ? "" : message(" at ", point),
                 is_speed ? ", but must be positive and finite, or 0 for an obstacle"
                          : ", but must be positive, or inf for an obstacle");
  }
}

void note_switches(const Entry& entry) {
  constexpr std::size_t most_switches = 200;
  const Reading& reading = entry.reading();
  std::vector<Switch>& switches = entry.description().switches;
  for (std::string& text : switches_in_formula(entry.written_out())) {
    if (switches.size() == most_switches || text.size() > max_formula_length ||
        std::ranges::count(switches, text, &Switch::text) > 0)
      continue;
    const Field level_set = parse_formula(text, reading.constants, reading.fields);
    if (!level_set.constant()) switches.push_back({std::move(text), level_set});
  }
}

/// Reads a coefficient, and lets the mesh follow the pixels of the first one that is a raster.
OnMesh<Field> read_coefficient(const Entry& entry, std::string_view key = "") {
  if (is_mesh_field(entry)) return read_field(entry);
  // Where a speed is not known, nothing travels.
  const Field field = read_free_field(entry, key.empty() ? std::nullopt : std::optional(key == "f" ? infinity : 0));
  if (entry.is_text() && entry.description().adapt) note_switches(entry);
  MeshOptions& options = entry.description().geometry.options;
  if (field.raster() != nullptr && !options.pixels) options.pixels = field;
  for (const std::string& name : entry.is_text() ? names_in_formula(entry.written_out()) : std::vector<std::string>{}) {
    const auto named = entry.reading().rasters.find(name);
    if (named != entry.reading().rasters.end() && !options.pixels) options.pixels = *named->second;
  }
  if (field.constant() && key != "f") entry.finite();
  if (!key.empty()) probe_slowness(entry, field, key != "f");
  return fixed_field(field, entry.place());
}

std::vector<Field> make_all(const std::vector<OnMesh<Field>>& fields, const Mesh& mesh) {
  std::vector<Field> made;
  made.reserve(fields.size());
  for (const OnMesh<Field>& field : fields) made.push_back(field(mesh));
  return made;
}

/// Checks the number of rows, or of components of a direction.
void check_coordinates(const Entry& entry, std::size_t count, std::string_view things) {
  const Box& bounds = entry.description().geometry.bounds;
  const bool flat = bounds.side(0) == 0 || bounds.side(1) == 0 || bounds.side(2) == 0;
  if (count == 3 || (count == 2 && flat)) return;
  entry.refuse("found ", count, " ", things, ", but ", flat ? "2" : "3", " are needed, one for each coordinate");
}

/// Lays out an array's components as VTK does: row by row, or for a symmetric matrix the diagonal and then the rest.
FieldMatrix matrix_from(const std::vector<Field>& c, const Place& place) {
  switch (c.size()) {
    case 1:
      return {{c[0], 0.0, 0.0}, {0.0, c[0], 0.0}, {0.0, 0.0, c[0]}};
    case 3:
      return {{c[0], c[2]}, {c[2], c[1]}};
    case 4:
      return {{c[0], c[1]}, {c[2], c[3]}};
    case 6:
      return {{c[0], c[3], c[5]}, {c[3], c[1], c[4]}, {c[5], c[4], c[2]}};
    case 9:
      return {{c[0], c[1], c[2]}, {c[3], c[4], c[5]}, {c[6], c[7], c[8]}};
    default:
      place.refuse("the array has ", c.size(), " components; a matrix has 4 or 9, or 3 or 6 if it is symmetric");
  }
}

OnMesh<FieldMatrix> read_written_matrix(const Entry& entry, bool square) {
  constexpr std::string_view example = R"([["x", 0], [0, 1]])";
  std::vector<std::vector<OnMesh<Field>>> rows;
  for (const Entry& row : entry.items(example)) {
    if (!row.is_list()) entry.refuse("a matrix is a list of rows, as ", example);
    rows.emplace_back();
    for (const Entry& item : row.items(example)) rows.back().push_back(read_coefficient(item));
    if (rows.back().size() != rows.front().size()) row.refuse("each row must be as long as the first");
  }
  check_coordinates(entry, rows.size(), "rows");
  if (rows[0].empty() || rows[0].size() > rows.size() || (square && rows[0].size() != rows.size())) {
    entry.refuse("found ", rows.size(), " rows and ", rows[0].size(), " columns, but ",
                 square ? "a tensor is square" : "sigma has at least one column, and no more columns than rows");
  }
  return [rows](const Mesh& mesh) {
    FieldMatrix matrix;
    for (const auto& row : rows) matrix.push_back(make_all(row, mesh));
    return matrix;
  };
}

OnMesh<Anisotropy> read_matrix(const Entry& entry, bool is_tensor) {
  const auto wrap = [is_tensor](FieldMatrix rows) {
    return is_tensor ? Anisotropy(Tensor{std::move(rows)}) : Anisotropy(Sigma{std::move(rows)});
  };
  if (entry.is_list()) {
    return [read = read_written_matrix(entry, is_tensor), wrap](const Mesh& mesh) { return wrap(read(mesh)); };
  }
  OnMesh<std::vector<Field>> read;
  if (entry.is_table() && entry.find("array")) {
    read = read_components(entry);
  } else {
    read = [field = read_coefficient(entry)](const Mesh& mesh) { return std::vector{field(mesh)}; };
  }
  return [read, wrap, is_tensor, place = entry.place()](const Mesh& mesh) {
    const std::vector<Field> components = read(mesh);
    if (!is_tensor && components.size() == 1) return wrap({components});
    if (!is_tensor && components.size() != 4 && components.size() != 9) {
      place.refuse("the array has ", components.size(),
                   " components, but sigma takes 1, 4 or 9; for a direction use fibres");
    }
    return wrap(matrix_from(components, place));
  };
}

OnMesh<std::vector<Field>> read_direction(const Entry& entry) {
  const auto note_fibres = [](const Entry& field) {
    if (field.is_table() && field.find("array")) field.description().geometry.fibre_arrays.push_back(note_array(field));
  };
  note_fibres(entry);
  if (entry.is_table()) return read_components(entry);
  std::vector<OnMesh<Field>> components;
  for (const Entry& item : entry.items(R"([1, "x"], or else { array = "fibre" })")) {
    components.push_back(read_coefficient(item));
    note_fibres(item);
  }
  check_coordinates(entry, components.size(), "components");
  return [components](const Mesh& mesh) { return make_all(components, mesh); };
}

OnMesh<std::vector<Field>> read_drift(const Entry& table) {
  const auto entry = table.find("drift");
  if (!entry) return [](const Mesh&) { return std::vector<Field>{}; };
  if (entry->is_table()) return read_components(*entry);
  std::vector<OnMesh<Field>> components;
  for (const Entry& item : entry->items(R"(["-y", "x"], or else { array = "current" })"))
    components.push_back(read_coefficient(item));
  check_coordinates(*entry, components.size(), "components");
  return [components](const Mesh& mesh) { return make_all(components, mesh); };
}

OnMesh<Anisotropy> read_fibres(const Entry& table) {
  table.allow({"direction", "along", "across"});
  const auto direction = read_direction(table.at("direction"));
  const auto along = read_coefficient(table.at("along"));
  const auto across = table.find("across") ? read_coefficient(table.at("across")) : fixed_field(1.0, table.place());
  return [=](const Mesh& mesh) { return Fibres{direction(mesh), along(mesh), across(mesh)}; };
}

std::optional<OnSurface> read_on_surface(const Entry& table) {
  const auto entry = table.find("on_surface");
  if (!entry) return std::nullopt;
  if (table.description().geometry.dimension() == 3) entry->refuse("it applies only to triangles, not to a volume");
  const std::string name = entry->text();
  return entry->place().blame([&] { return on_surface_from_name(name); });
}

}  // namespace

void read_equation(const Entry& root) {
  const Entry table = root.table("equation");
  table.allow({"f", "speed", "sigma", "tensor", "fibres", "on_surface", "drift"});

  const std::string rate = table.at_most_one_of({"f", "speed"});
  const OnMesh<Field> field = rate.empty() ? fixed_field(1.0, table.place()) : read_coefficient(table.at(rate), rate);

  const std::string kind = table.at_most_one_of({"sigma", "tensor", "fibres"});
  OnMesh<Anisotropy> anisotropy = [](const Mesh&) { return Isotropic{}; };
  if (kind == "fibres") {
    anisotropy = read_fibres(table.at(kind));
  } else if (!kind.empty()) {
    anisotropy = read_matrix(table.at(kind), kind == "tensor");
  }

  const std::optional<OnSurface> on_surface = read_on_surface(table);

  const auto drift = read_drift(table);
  Description& description = root.description();
  description.equation = root.find("equation") ? table.place() : root.place();
  description.medium = [=](const Mesh& mesh) {
    Medium medium{.anisotropy = anisotropy(mesh), .on_surface = on_surface, .drift = drift(mesh)};
    (rate == "speed" ? medium.speed : medium.f) = field(mesh);
    return medium;
  };
  if (description.geometry.options.pixels) {
    const Raster* followed = description.geometry.options.pixels->raster();
    std::stable_partition(description.grids.begin(), description.grids.end(), [&](const InputGrid& grid) {
      return grid.shape == followed->shape && grid.box.lower == followed->box.lower;
    });
  }
  if (const auto follow = root.table("mesh").find("follow_pixels"); follow && !follow->boolean()) {
    description.geometry.options.pixels.reset();
  }
}

}  // namespace eikomesh
