#include "eikomesh/problem/detail/entry.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/io/input.h"
#include "eikomesh/support/spelling.h"

namespace eikomesh {

namespace {

std::string_view kind_of(const toml::node& node) {
  if (node.is_table()) return "a table";
  if (node.is_array()) return "a list";
  if (node.is_string()) return "text";
  if (node.is_number()) return "a number";
  return node.is_boolean() ? "true or false" : "a date or a time";
}

}  // namespace

Place Entry::place() const {
  const std::string file = description().path.string();
  if (key_.empty()) return {file};
  if (is_override()) return {message(file, is_table() ? ": " : ": --set ", key_)};
  return {message(file, ":", node_->source().begin.line, ": ", key_)};
}

void Entry::expected(std::string_view what) const { refuse("expected ", what, ", but found ", kind_of(*node_)); }

const toml::table& Entry::as_table() const {
  if (!is_table()) expected(message("a table, as [", key_, "] starts one"));
  return *node_->as_table();
}

Entry Entry::child(const toml::node& node, std::string_view key) const {
  return {node, key_.empty() ? std::string(key) : message(key_, ".", key), *reading_};
}

void Entry::allow(const Keys& keys) const {
  for (const auto& [key, value] : as_table()) {
    if (std::ranges::count(keys, key.str()) == 0) child(value, key).refuse("unknown key; ", suggest(key, keys));
  }
}

void Entry::forbid(const Keys& keys, std::string_view reason) const {
  for (const std::string& key : keys) {
    if (const auto entry = find(key)) entry->refuse(reason, "; remove this key");
  }
}

std::string Entry::at_most_one_of(const Keys& keys) const {
  std::string found;
  for (const std::string& key : keys) {
    const auto entry = find(key);
    if (!entry) continue;
    if (!found.empty()) {
      const bool overridden = entry->is_override() || at(found).is_override();
      entry->refuse(found, " is given too; keep only one of ", list_of(keys, "and"),
                    overridden ? " (--set KEY= removes a key)" : "");
    }
    found = key;
  }
  return found;
}

std::string Entry::exactly_one_of(const Keys& keys) const {
  std::string found = at_most_one_of(keys);
  if (found.empty()) refuse("a key is missing; give ", list_of(keys));
  return found;
}

std::optional<Entry> Entry::find(std::string_view key) const {
  const toml::node* node = as_table().get(key);
  return node != nullptr ? std::optional(child(*node, key)) : std::nullopt;
}

Entry Entry::at(std::string_view key) const {
  auto entry = find(key);
  if (!entry) refuse("the key ", key, " is missing; add it");
  return *entry;
}

Entry Entry::table(std::string_view key) const {
  static const toml::table empty;
  Entry entry = find(key).value_or(child(empty, key));
  entry.as_table();
  return entry;
}

std::vector<Entry> Entry::tables(std::string_view key) const {
  const auto entry = find(key);
  if (!entry) return {};
  return entry->is_table() ? std::vector{*entry} : entry->items(message("[[", key, "]] starts one"));
}

std::vector<std::pair<std::string, Entry>> Entry::members() const {
  std::vector<std::pair<std::string, Entry>> found;
  for (const auto& [key, value] : as_table()) found.emplace_back(key.str(), child(value, key));
  std::ranges::stable_sort(found, {}, [](const auto& member) { return member.second.node_->source().begin.line; });
  return found;
}

std::vector<Entry> Entry::items(std::string_view example) const {
  if (!is_list()) expected(message("a list, as ", example));
  std::vector<Entry> found;
  for (const toml::node& item : *node_->as_array()) {
    found.emplace_back(item, message(key_, "[", found.size(), "]"), *reading_);
  }
  return found;
}

bool Entry::boolean() const {
  if (!node_->is_boolean()) expected("true or false, without quotes");
  return node_->as_boolean()->get();
}

std::string Entry::text() const {
  if (is_integer()) return to_text(node_->as_integer()->get());
  if (!is_text()) expected("text in quotes");
  return node_->as_string()->get();
}

std::filesystem::path Entry::file() const {
  const std::string typed = text();
  if (std::ranges::any_of(typed, [](unsigned char c) { return c < ' '; })) {
    refuse("the path holds a control character, which a backslash in \"...\" makes; part folders with /");
  }
  std::string with_slashes = typed;
  std::ranges::replace(with_slashes, '\\', '/');
  const std::filesystem::path folder = description().path.parent_path();
  std::vector<std::filesystem::path> candidates{folder / typed, folder / with_slashes};
  if (is_override()) candidates.emplace_back(typed);

  for (const std::filesystem::path& path : candidates) {
    std::error_code unreachable;
    if (typed.empty() || !std::filesystem::exists(path, unreachable)) continue;
    description().input_files.push_back(path);
    for (const std::filesystem::path& other : companion_files(path)) {
      if (std::filesystem::exists(other, unreachable)) description().input_files.push_back(other);
    }
    return path;
  }
  refuse("there is no file \"", candidates[0].string(), "\"; paths are relative to the problem file");
}

std::string Entry::written_out() const {
  const std::string typed = text();
  Constants names = reading_->constants;
  for (const auto& field : reading_->fields) names[field.first] = 1;
  return place().blame([&] { return write_out(typed, reading_->formulas, names); });
}

Field Entry::formula() const {
  if (is_integer()) return static_cast<double>(node_->as_integer()->get());
  if (node_->is_floating_point()) return node_->as_floating_point()->get();
  if (!is_text()) expected("a number, or a formula in quotes");
  const std::string typed = text();
  const std::string whole = written_out();
  Field field = place().blame([&] { return parse_formula(whole, reading_->constants, reading_->fields); });
  for (std::string& name : names_in_formula(typed)) reading_->names_in_formulas.insert(std::move(name));
  return field;
}

double Entry::number() const {
  if (!is_text() && !node_->is_number()) expected("a number");
  const auto value = formula().constant();
  if (!value) refuse("this must be one number, so it cannot depend on x, y or z");
  if (std::isnan(*value)) refuse("the value is not a number (NaN)");
  return *value;
}

double Entry::finite() const {
  const double value = number();
  if (std::isinf(value)) refuse("the value must be finite");
  return value;
}

double Entry::positive() const {
  const double value = finite();
  if (value <= 0) refuse("the value is ", value, ", but must be positive");
  return value;
}

int Entry::integer(int least, int most) const {
  const double value = number();
  if (value != std::floor(value) || value < least || value > most) {
    refuse("the value is ", value, ", but must be a whole number from ", least, " to ", most);
  }
  return static_cast<int>(value);
}

Point Entry::point(std::optional<double> plane) const {
  const std::vector<Entry> coordinates = items(plane ? "[x, y]" : "[x, y, z]");
  if (coordinates.size() != 3 && !(coordinates.size() == 2 && plane)) {
    refuse(
        "found ", coordinates.size(), " coordinates, but ",
        plane ? "a point is [x, y] or [x, y, z]" : "the mesh does not lie in the x-y plane, so a point is [x, y, z]");
  }
  return {coordinates[0].finite(), coordinates[1].finite(), coordinates.size() == 3 ? coordinates[2].finite() : *plane};
}

std::vector<Point> Entry::points(std::optional<double> plane, std::size_t least) const {
  const std::string_view example = plane ? "[[x, y], ...]" : "[[x, y, z], ...]";
  std::vector<Point> found;
  for (const Entry& item : items(example)) {
    if (!item.is_list()) refuse("expected a list of points, as ", example);
    found.push_back(item.point(plane));
  }
  if (found.size() < least) refuse("at least ", least, " points are needed, but found ", found.size());
  return found;
}

Box Entry::box(std::optional<double> plane) const {
  const std::vector<Point> corners = points(plane, 0);
  if (corners.size() != 2) refuse("a box is its lower and its upper corner, as [[x0, y0], [x1, y1]]");
  const Box box{corners[0], corners[1]};
  int extents = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (box.side(axis) < 0) extents = -3;
    if (box.side(axis) > 0) ++extents;
    if (std::isinf(box.side(axis))) refuse("the box is too large to compute with; use a larger unit of length");
  }
  if (extents < 2) {
    refuse("the box from ", box.lower, " to ", box.upper,
           " is empty; give its lower and then its upper corner, as [[x0, y0], [x1, y1]]");
  }
  return box;
}

}  // namespace eikomesh
