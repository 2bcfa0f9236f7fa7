#include <algorithm>
#include <cmath>

#include "eikomesh/io/input.h"
#include "eikomesh/io/mesh_file.h"
#include "eikomesh/io/raster_file.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/groups.h"
#include "eikomesh/problem/detail/readers.h"

namespace eikomesh {

namespace {

/// A wrong key is reported against every kind of field, since it may be the very key that tells the kind.
void allow_field_keys(const Entry& entry) {
  entry.allow({"array", "component", "regions", "default", "file", "box", "interpolate", "origin", "transpose", "scale",
               "offset", "band", "nodata", "header", "index"});
}

bool asks_to_interpolate(const Entry& entry) { return entry.find("interpolate") && entry.at("interpolate").boolean(); }

Field read_raster_field(const Entry& entry, std::optional<double> nodata) {
  entry.allow(
      {"file", "box", "interpolate", "origin", "transpose", "scale", "offset", "band", "nodata", "header", "index"});
  const Geometry& geometry = entry.description().geometry;
  ReadRasterOptions options;
  if (const auto box = entry.find("box")) {
    options.box = box->box(plane_of(geometry).value_or(0));
  } else if (geometry.bounds.longest_side() > 0) {
    options.domain = geometry.bounds;
  }
  if (const auto origin = entry.find("origin")) {
    if (origin->text() != "top" && origin->text() != "bottom") origin->refuse(R"(use "top" or "bottom")");
    options.origin = origin->text() == "top" ? RasterOrigin::top : RasterOrigin::bottom;
  }
  if (const auto transpose = entry.find("transpose")) options.transpose = transpose->boolean();
  const bool interpolate = asks_to_interpolate(entry);
  if (const auto scale = entry.find("scale")) options.scale = scale->finite();
  if (const auto offset = entry.find("offset")) options.offset = offset->finite();
  if (const auto header = entry.find("header")) options.header = header->boolean();
  if (const auto index = entry.find("index")) options.index = index->boolean();
  if (const auto band = entry.find("band"); band && band->is_text()) {
    options.band = band->text();
  } else if (band) {
    options.band = band->integer(1, std::numeric_limits<int>::max());
  }
  options.expects_nodata = entry.find("nodata").has_value();
  options.nodata = options.expects_nodata ? entry.at("nodata").number() : nodata;
  const std::filesystem::path file = entry.at("file").file();
  return entry.place().blame([&] {
    Raster raster = read_raster(file, options, &entry.description().warnings);
    raster.interpolate = interpolate;
    const bool is_array = extension_of(file) == ".npy";
    const RasterOrigin origin = is_array ? options.origin.value_or(RasterOrigin::bottom) : RasterOrigin::bottom;
    entry.description().grids.push_back({raster.shape, raster.box, {origin, is_array && options.transpose, file}});
    return Field(std::move(raster));
  });
}

struct RegionValue {
  Place place;
  std::string group;
  Field value;
};

/// Each cell's part is the entry that gave its value.
CellSamples fill_regions(const Mesh& mesh, const std::vector<RegionValue>& regions,
                         const std::optional<Field>& elsewhere, const Place& place) {
  std::vector<double> values(mesh.cell_count());
  std::vector<const RegionValue*> giver(mesh.cell_count());
  const auto value_in = [&](const Field& field, Index cell) { return field(centroid(mesh, cell)); };
  for (const RegionValue& region : regions) {
    const int dimension = mesh.dimension();
    for (const Group& group :
         region.place.blame([&] { return find_groups(mesh, region.group, dimension, dimension); })) {
      for (const Index cell : group.members) {
        const double value = value_in(region.value, cell);
        if (giver[cell] != nullptr && values[cell] != value) {
          region.place.refuse("the cell at ", centroid(mesh, cell), " is also in \"", giver[cell]->group,
                              "\", which has another value; name only one of the two");
        }
        values[cell] = value;
        giver[cell] = &region;
      }
    }
  }
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (giver[cell] != nullptr) continue;
    if (!elsewhere) {
      const std::vector<int>& numbers = mesh.labels().regions;
      place.refuse("the cell at ", centroid(mesh, cell),
                   numbers.empty() ? "" : message(", in region ", numbers[cell], ","),
                   " gets no value; add its region, or put default = ... beside regions");
    }
    values[cell] = value_in(*elsewhere, cell);
  }
  std::vector<int> parts(giver.size());
  std::ranges::transform(giver, parts.begin(), [&](const RegionValue* region) {
    return region == nullptr ? -1 : static_cast<int>(region - regions.data());
  });
  return {std::move(values), std::move(parts)};
}

Field field_on_cells(const Mesh& mesh, CellSamples samples, bool interpolate) {
  return interpolate ? Field::interpolated(mesh, std::move(samples)) : Field::per_cell(std::move(samples.values));
}

OnMesh<Field> read_regions(const Entry& entry) {
  entry.allow({"regions", "default", "interpolate"});
  entry.description().names_regions = true;
  std::vector<RegionValue> regions;
  for (const auto& [group, value] : entry.at("regions").members()) {
    regions.push_back({value.place(), group, value.formula()});
  }
  std::optional<Field> elsewhere;
  if (const auto value = entry.find("default")) elsewhere = value->formula();
  return [regions, elsewhere, interpolate = asks_to_interpolate(entry), place = entry.place()](const Mesh& mesh) {
    return field_on_cells(mesh, fill_regions(mesh, regions, elsewhere, place), interpolate);
  };
}

Field component_of(const Mesh& mesh, const MeshArray& found, int component, bool interpolate) {
  std::vector<double> values(found.array.values.size() / found.array.components);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = found.array.values[i * found.array.components + component];
  return found.on_cells ? field_on_cells(mesh, {std::move(values)}, interpolate) : Field::per_node(std::move(values));
}

}  // namespace

bool is_mesh_field(const Entry& entry) { return entry.is_table() && (entry.find("array") || entry.find("regions")); }

Field read_free_field(const Entry& entry, std::optional<double> nodata) {
  if (!entry.is_table()) return entry.formula();
  allow_field_keys(entry);
  if (is_mesh_field(entry)) entry.refuse("this is needed before there is a mesh; give a number, a formula or a raster");
  entry.exactly_one_of({"array", "regions", "file"});
  return read_raster_field(entry, nodata);
}

std::string note_array(const Entry& entry) {
  std::string name = entry.at("array").text();
  Geometry& geometry = entry.description().geometry;
  if (!entry.find("file")) {
    if (!geometry.ready) entry.refuse("a mesh made from [domain] has no arrays; add file = \"...\", or use mesh.file");
    return name;
  }
  const std::filesystem::path file = entry.at("file").file();
  for (const BorrowedArray& borrowed : geometry.borrowed) {
    if (borrowed.file == file && borrowed.name == name) return borrowed.name_on_mesh;
  }
  std::string name_on_mesh = message(name, " of ", entry.at("file").text());
  geometry.borrowed.push_back({entry.place(), file, name, name_on_mesh});
  return name_on_mesh;
}

OnMesh<std::vector<Field>> read_components(const Entry& entry) {
  entry.allow({"array", "file", "component", "interpolate"});
  std::optional<bool> interpolate;
  if (const auto flag = entry.find("interpolate")) interpolate = flag->boolean();
  std::optional<int> chosen;
  if (const auto component = entry.find("component")) chosen = component->integer(0, 1000);
  return [name = note_array(entry), chosen, interpolate, place = entry.place()](const Mesh& mesh) {
    const MeshArray found = place.blame([&] { return find_array(mesh, name); });
    if (chosen.value_or(0) >= found.array.components) {
      place.refuse("the array's components are numbered from 0 to ", found.array.components - 1);
    }
    if (!found.on_cells && !interpolate.value_or(true)) {
      place.refuse("the array is on the nodes, so it is always interpolated; leave interpolate out");
    }
    std::vector<Field> components;
    for (int k = 0; k < found.array.components; ++k) {
      if (chosen.value_or(k) == k) components.push_back(component_of(mesh, found, k, interpolate.value_or(false)));
    }
    return components;
  };
}

OnMesh<Field> fixed_field(const Field& field, const Place& place) {
  return [field, place](const Mesh& mesh) {
    field.check_fits(mesh, place.text);
    return field;
  };
}

OnMesh<Field> read_field(const Entry& entry) {
  if (!is_mesh_field(entry)) return fixed_field(read_free_field(entry), entry.place());
  if (entry.exactly_one_of({"array", "regions"}) == "regions") return read_regions(entry);
  return [read = read_components(entry), place = entry.place()](const Mesh& mesh) {
    const std::vector<Field> components = read(mesh);
    if (components.size() != 1) {
      place.refuse("the array has ", components.size(), " components; choose one, as with component = 0");
    }
    return components[0];
  };
}

}  // namespace eikomesh
