#include <algorithm>

#include "eikomesh/io/csv.h"
#include "eikomesh/mesh/groups.h"
#include "eikomesh/problem/detail/readers.h"

namespace eikomesh {

namespace {

/// Makes a source once its mesh and its start value are known.
using SourceShape = std::function<Source(const Mesh&, const Field& g)>;

std::vector<NamedPoint> read_point_file(const Entry& entry) {
  const std::filesystem::path file = entry.file();
  PointTable table = entry.place().blame([&] { return read_points(file, &entry.description().warnings); });
  if (!table.has_z) {
    const auto plane = plane_of(entry.description().geometry);
    if (!plane) entry.refuse("the mesh does not lie in the x-y plane, so ", file.string(), " needs a column z");
    for (NamedPoint& row : table.points) row.point[2] = *plane;
  }
  return std::move(table.points);
}

OnMesh<Field> read_start_value(const Entry& table) {
  const auto g = table.find("g");
  if (!g) return fixed_field(0.0, table.place());
  if (!g->is_table() && g->formula().constant()) g->finite();
  return read_field(*g);
}

OnMesh<std::optional<Field>> read_carry(const Entry& table) {
  const auto carry = table.find("carry");
  table.description().carries |= carry.has_value();
  return [read = carry ? read_field(*carry) : OnMesh<Field>{}](const Mesh& mesh) {
    return read ? std::optional(read(mesh)) : std::nullopt;
  };
}

SourceShape read_group(const Entry& table, bool is_boundary) {
  const Entry entry = table.at("group");
  const int dimension = table.description().geometry.dimension();
  entry.description().names_regions = true;
  int lowest = 0;
  int highest = is_boundary ? dimension - 1 : dimension;
  if (const auto chosen = table.find("dimension")) lowest = highest = chosen->integer(0, highest);

  return [=, name = entry.text(), place = entry.place()](const Mesh& mesh, const Field& g) {
    return place.blame([&] {
      std::vector<Group> groups = find_groups(mesh, name, lowest, highest);
      Group& first = groups.front();
      const bool names_facets = is_boundary && first.dimension == highest;
      if (groups.back().dimension != first.dimension && !names_facets) {
        throw InputError(message("there is a group \"", name, "\" of dimension ", first.dimension,
                                 " and one of dimension ", groups.back().dimension,
                                 "; choose one with the key dimension"));
      }
      for (std::size_t i = 1; i < groups.size() && groups[i].dimension == first.dimension; ++i) {
        first.members.insert(first.members.end(), groups[i].members.begin(), groups[i].members.end());
      }
      return group_source(mesh, first, g);
    });
  };
}

/// The solver judges points near the rim. One that is far off is refused before meshing, and by its line.
Point read_source_point(const Entry& entry) {
  const Geometry& geometry = entry.description().geometry;
  const Point point = entry.point(plane_of(geometry));
  const Box& box = geometry.bounds;
  for (int axis = 0; axis < 3; ++axis) {
    if (std::max(box.lower[axis] - point[axis], point[axis] - box.upper[axis]) <= box.longest_side()) continue;
    entry.refuse(point, " lies outside the mesh, which spans ", box.lower, " to ", box.upper, "; check its units");
  }
  return point;
}

SourceShape read_source_shape(const Entry& table, const std::string& key) {
  if (key == "group") return read_group(table, false);
  const Entry entry = table.at(key);
  const auto plane = plane_of(table.description().geometry);
  if (key == "point") {
    return [point = read_source_point(entry)](const Mesh&, const Field& g) { return point_source(point, g); };
  }
  if (key == "points") {
    return [points = entry.points(plane, 2)](const Mesh&, const Field& g) { return polyline_source(points, g); };
  }
  const bool is_signed = table.find("signed") && table.at("signed").boolean();
  return [level_set = read_field(entry), is_signed](const Mesh& mesh, const Field& g) {
    return Source{Source::ZeroSet{level_set(mesh), is_signed}, g};
  };
}

SourceShape read_boundary_shape(const Entry& table) {
  const std::string key = table.at_most_one_of({"where", "group"});
  if (key == "group") return read_group(table, true);
  if (key.empty()) {
    return [place = table.place()](const Mesh& mesh, const Field& g) {
      return place.blame([&] { return boundary_source(mesh, g); });
    };
  }
  return [read = read_field(table.at(key)), place = table.at(key).place()](const Mesh& mesh, const Field& g) {
    const Field where = read(mesh);
    return place.blame([&] { return boundary_source(mesh, g, where); });
  };
}

void add_source(const Entry& table, const SourceShape& shape, const std::string& default_name) {
  if (!table.find("group")) table.forbid({"dimension"}, "it applies only to a group");
  const std::string name = table.find("name") ? table.at("name").text() : default_name;
  table.description().sources.emplace_back(
      [shape, name, g = read_start_value(table), carry = read_carry(table)](const Mesh& mesh) {
        Source source = shape(mesh, g(mesh));
        source.name = name;
        source.carry = carry(mesh);
        return std::vector{source};
      });
  ++table.reading().source_count;
}

void add_source_file(const Entry& table) {
  table.forbid({"name", "dimension"}, "each row of the file is a source of its own");
  std::vector<NamedPoint> rows = read_point_file(table.at("file"));
  std::size_t& count = table.reading().source_count;
  for (std::size_t i = 0; i < rows.size(); ++i, ++count) {
    // A row without a name is numbered among all the sources, not among the file's.
    if (rows[i].name == to_text(i)) rows[i].name = to_text(count);
  }
  table.description().sources.emplace_back(
      [rows, read = read_start_value(table), carry = read_carry(table)](const Mesh& mesh) {
        const Field g = read(mesh);
        const std::optional<Field> carried = carry(mesh);
        std::vector<Source> sources;
        for (const NamedPoint& row : rows) {
          sources.push_back(point_source(row.point, row.g ? Field(*row.g) : g));
          sources.back().name = row.name;
          sources.back().carry = carried;
        }
        return sources;
      });
}

std::vector<Receiver> read_receivers(const Entry& table) {
  table.allow({"points", "names", "file"});
  std::vector<Receiver> receivers;
  if (table.exactly_one_of({"points", "file"}) == "file") {
    table.forbid({"names"}, "the file's column name gives the names");
    for (const NamedPoint& row : read_point_file(table.at("file"))) receivers.push_back({row.name, row.point});
    return receivers;
  }
  for (const Point& point : table.at("points").points(plane_of(table.description().geometry), 0)) {
    receivers.push_back({to_text(receivers.size()), point});
  }
  if (const auto entry = table.find("names")) {
    const std::vector<Entry> names = entry->items(R"(["north", "south"])");
    if (names.size() != receivers.size()) {
      entry->refuse("found ", names.size(), " names for ", receivers.size(), " points; give one for each");
    }
    for (std::size_t i = 0; i < names.size(); ++i) receivers[i].name = names[i].text();
  }
  return receivers;
}

}  // namespace

void read_sources(const Entry& root) {
  for (const Entry& table : root.tables("source")) {
    table.allow({"point", "points", "level_set", "group", "dimension", "file", "g", "name", "signed", "carry"});
    const std::string key = table.exactly_one_of({"point", "points", "level_set", "group", "file"});
    if (key != "level_set") table.forbid({"signed"}, "it applies only to a level_set");
    if (key == "file") {
      add_source_file(table);
    } else {
      add_source(table, read_source_shape(table, key), to_text(root.reading().source_count));
    }
  }
  const std::vector<Entry> boundaries = root.tables("boundary");
  for (std::size_t i = 0; i < boundaries.size(); ++i) {
    boundaries[i].allow({"g", "where", "group", "dimension", "name", "carry"});
    add_source(boundaries[i], read_boundary_shape(boundaries[i]),
               boundaries.size() == 1 ? "boundary" : message("boundary ", i));
  }
  if (const auto receivers = root.find("receivers")) root.description().receivers = read_receivers(*receivers);
}

}  // namespace eikomesh
