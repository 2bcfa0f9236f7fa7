// GeoJSON (RFC 7946). Coordinates are used as they stand: nothing is projected, and altitudes are passed over.

#include <algorithm>
#include <nlohmann/json.hpp>

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"
#include "eikomesh/support/message.h"

namespace eikomesh::io {

namespace {

using Json = nlohmann::json;

void check_json_nesting(std::string_view text) {
  int depth = 0;
  bool in_string = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '\\') ++i;
    if (c == '"') in_string = !in_string;
    if (in_string) continue;
    if (c == ']' || c == '}') --depth;
    if ((c == '[' || c == '{') && ++depth > max_nesting) {
      throw InputError(message("byte ", i, ": brackets are nested deeper than the limit of ", max_nesting));
    }
  }
}

Json parse_json(std::string_view text) {
  check_json_nesting(text);
  try {
    return Json::parse(text, nullptr, true, /*ignore_comments=*/true);
  } catch (const Json::exception& error) {
    // The text runs "[json.exception.KIND] CAUSE; last read: TOKEN", and the token may be as long as the file.
    std::string_view cause = error.what();
    cause.remove_prefix(cause.find("] ") + 2);
    throw InputError(
        message("this is not valid JSON: ", cause.substr(0, std::min<std::size_t>(cause.find("; last read"), 200))));
  }
}

/// Null if there is no such member.
const Json& member(const Json& object, const char* key) {
  static const Json null;
  const auto found = object.find(key);
  return found == object.end() ? null : *found;
}

std::string type_of(const Json& object) {
  const Json& type = member(object, "type");
  return type.is_string() ? lower_case(type.get<std::string>()) : "";
}

/// A file that is a single feature or geometry counts as a list of one.
std::vector<const Json*> features_of(const Json& root) {
  if (type_of(root) == "topology") throw InputError("this is TopoJSON; convert it to GeoJSON");
  if (!root.contains("features")) {
    if (type_of(root).empty()) throw InputError(R"(this is not GeoJSON: it has no "type" such as "Polygon")");
    return {&root};
  }
  std::vector<const Json*> features;
  for (const Json& feature : member(root, "features")) features.push_back(&feature);
  return features;
}

std::string feature_name(const Json& feature) {
  const Json& properties = member(feature, "properties");
  for (const char* const key : {"name", "NAME", "Name"}) {
    if (member(properties, key).is_string()) return member(properties, key).get<std::string>();
  }
  return member(feature, "id").is_string() ? member(feature, "id").get<std::string>() : "";
}

std::size_t feature_named(std::span<const std::string> features, const std::string& name) {
  std::vector<std::size_t> matches;
  std::string similar;
  for (std::size_t k = 0; k < features.size(); ++k) {
    const std::string& other = features[k];
    if (lower_case(other) == lower_case(name)) matches.push_back(k);
    if (similar.size() < 200 && lower_case(other).find(lower_case(name)) != std::string::npos) {
      similar += message(similar.empty() ? "" : ", ", excerpt(other), " (", k, ")");
    }
  }
  if (matches.size() == 1) return matches[0];
  if (!matches.empty()) {
    throw InputError(
        message(matches.size(), " features are named ", excerpt(name), "; choose one by its index: ", similar));
  }
  throw InputError(message("no feature is named ", excerpt(name),
                           similar.empty() ? "; 'eikomesh info' lists the names" : "; did you mean " + similar + "?"));
}

Ring to_ring(const Json& positions) {
  Ring ring;
  for (const Json& position : positions) {
    if (!position.is_array() || position.size() < 2 || !position[0].is_number() || !position[1].is_number()) {
      throw InputError(message("expected a position [x, y] in a ring but found ", excerpt(position.dump())));
    }
    ring.push_back({position[0].get<double>(), position[1].get<double>(), 0});
  }
  if (ring.size() < 3) throw InputError(message("a ring has ", ring.size(), " positions; it needs three at least"));
  return ring;
}

void add_polygon(const Json& rings, Polygons& polygons) {
  if (!rings.is_array()) throw InputError("a polygon's \"coordinates\" must be a list of rings");
  if (rings.empty()) return;
  Polygon& polygon = polygons.emplace_back(Polygon{to_ring(rings[0])});
  for (std::size_t k = 1; k < rings.size(); ++k) polygon.holes.push_back(to_ring(rings[k]));
}

/// Returns the number of geometries that have no area.
std::size_t add_geometry(const Json& geometry, Polygons& polygons) {
  const std::string type = type_of(geometry);
  std::size_t others = 0;
  if (geometry.contains("geometry")) return add_geometry(member(geometry, "geometry"), polygons);
  if (type == "polygon") {
    add_polygon(member(geometry, "coordinates"), polygons);
  } else if (type == "multipolygon") {
    for (const Json& rings : member(geometry, "coordinates")) add_polygon(rings, polygons);
  } else if (type == "geometrycollection") {
    for (const Json& part : member(geometry, "geometries")) others += add_geometry(part, polygons);
  } else {
    others = 1;
  }
  return others;
}

}  // namespace

std::optional<std::size_t> chosen_feature(const ReadOutlineOptions& options, std::span<const std::string> names) {
  std::optional<std::size_t> chosen;
  if (const auto* name = std::get_if<std::string>(&options.feature)) chosen = feature_named(names, *name);
  if (const int* index = std::get_if<int>(&options.feature)) {
    if (*index < 0 || *index >= std::ssize(names)) {
      throw InputError(
          message("there is no feature ", *index, "; the file has ", names.size(), ", which count from 0"));
    }
    chosen = *index;
  }
  return chosen;
}

Polygons parse_geojson(std::string_view text, const ReadOutlineOptions& options, Warnings* warnings) {
  const Json root = parse_json(text);
  const std::vector<const Json*> features = features_of(root);
  std::vector<std::string> names(features.size());
  std::ranges::transform(features, names.begin(), [](const Json* feature) { return feature_name(*feature); });
  const std::optional<std::size_t> chosen = chosen_feature(options, names);
  Polygons polygons;
  std::size_t others = 0;
  for (std::size_t k = 0; k < features.size(); ++k) {
    if (chosen && k != *chosen) continue;
    others += naming_file(message("feature ", k), [&] { return add_geometry(*features[k], polygons); });
  }
  if (polygons.empty()) {
    throw InputError(message(chosen ? message("feature ", *chosen) : "the file",
                             " has no Polygon or MultiPolygon; points and lines enclose no domain"));
  }
  if (others > 0) warn(warnings, message("geometries that are not polygons are left out (", others, " in all)"));
  return polygons;
}

std::vector<std::string> parse_feature_names(std::string_view text) {
  const Json root = parse_json(text);
  std::vector<std::string> names;
  for (const Json* feature : features_of(root)) names.push_back(feature_name(*feature));
  return names;
}

}  // namespace eikomesh::io
