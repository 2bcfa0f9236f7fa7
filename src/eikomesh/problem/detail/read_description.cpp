#include <algorithm>

#include "eikomesh/problem/detail/document.h"
#include "eikomesh/problem/detail/readers.h"

namespace eikomesh {

namespace {

/// The members of [constants] or [formulas], each after those that it uses.
std::vector<std::pair<std::string, Entry>> in_order_of_use(const Entry& table) {
  constexpr std::size_t max_names = 1000;
  auto waiting = table.members();
  if (waiting.size() > max_names) table.refuse("found ", waiting.size(), " names; the limit is ", max_names);

  std::map<std::string, std::set<std::string>> needs;
  for (const auto& member : waiting) {
    member.second.place().blame([&] { check_constant_name(member.first); });
    std::set<std::string>& needed = needs[member.first];
    if (!member.second.is_text()) continue;
    for (const std::string& name : names_in_formula(member.second.text())) {
      if (table.find(name)) needed.insert(name);
    }
  }
  std::vector<std::pair<std::string, Entry>> ordered;
  while (!waiting.empty()) {
    const auto next = std::ranges::find_if(waiting, [&](const auto& member) { return needs[member.first].empty(); });
    if (next == waiting.end()) waiting.front().second.refuse("this depends on a name that is defined by itself");
    for (auto& need : needs) need.second.erase(next->first);
    ordered.push_back(*next);
    waiting.erase(next);
  }
  return ordered;
}

void read_names(const Entry& root) {
  Reading& reading = root.reading();
  for (const auto& [name, entry] : in_order_of_use(root.table("constants"))) {
    if (entry.is_text() && !entry.formula().constant())
      entry.refuse("a constant cannot depend on x, y or z; move it to [formulas]");
    const double value = entry.number();
    reading.constants[name] = value;
  }
  for (const auto& [name, entry] : root.table("fields").members()) {
    entry.place().blame([&name = name] { check_constant_name(name); });
    if (reading.constants.contains(name) || root.table("formulas").find(name))
      entry.refuse("[constants] or [formulas] has this name too; rename one");
    const auto raster = reading.rasters[name] = std::make_shared<Field>();
    reading.fields[name] = Field::in_bulk(
        [raster](std::span<const Point> points, std::span<double> values) { raster->evaluate(points, values); });
  }
  for (const auto& [name, entry] : in_order_of_use(root.table("formulas"))) {
    if (reading.constants.contains(name)) entry.refuse("[constants] has this name too; rename one");
    if (const auto value = entry.formula().constant()) {
      reading.constants[name] = *value;
    } else {
      std::string text = entry.written_out();
      reading.formulas[name] = std::move(text);
    }
  }
}

/// Any name is a valid key of [constants] and [formulas], so this is the only sign of a mistyped --set.
void warn_of_idle_overrides(const Entry& table) {
  for (const auto& [name, entry] : table.members()) {
    if (entry.is_override() && !table.reading().names_in_formulas.contains(name)) {
      table.description().warnings.push_back(entry.place().say("no formula uses this name"));
    }
  }
}

SolverOptions read_solver_options(const Entry& table) {
  table.allow({"scheme", "tolerance", "max_value", "step", "scale", "estimate", "reflect"});
  SolverOptions options;
  if (const auto scheme = table.find("scheme")) {
    const std::string name = scheme->text();
    options.scheme = scheme->place().blame([&] { return scheme_from_name(name); });
  }
  if (const auto tolerance = table.find("tolerance")) options.tolerance = tolerance->positive();
  if (const auto max_value = table.find("max_value")) options.max_value = max_value->number();
  if (const auto step = table.find("step")) options.step = step->positive();
  if (const auto scale = table.find("scale")) options.scale = scale->positive();
  if (const auto reflect = table.find("reflect")) options.reflect = reflect->text();
  return options;
}

AdaptOptions read_adapt_options(const Entry& table) {
  table.allow({"tolerance", "at"});
  if (!table.description().estimates) table.refuse("adapting needs the estimate; leave solver.estimate = false out");
  if (table.description().solver.scheme == Scheme::festa_falcone)
    table.refuse(
        "festa-falcone takes one step length on the whole mesh, so the mesh cannot be adapted; use another scheme");
  return {.tolerance = table.at("tolerance").positive()};
}

void read_adapt_place(const Entry& table) {
  Description& description = table.description();
  description.adapt->max_nodes = description.geometry.options.max_nodes;
  const auto at = table.find("at");
  if (!at || at->text() == "nodes") return;
  if (at->text() != "receivers") at->refuse(R"(use "nodes" or "receivers")");
  if (description.receivers.empty()) at->refuse("there are no receivers; add [receivers] with points or a file");
  for (const Receiver& receiver : description.receivers) description.adapt->receivers.push_back(receiver.point);
}

}  // namespace

std::shared_ptr<Description> read_description(std::string_view text, const std::vector<std::string>& overrides,
                                              const std::filesystem::path& path) {
  toml::table document = parse_document(text, path.string());
  for (const std::string& assignment : overrides) apply_override(document, assignment);

  auto description = std::make_shared<Description>();
  description->path = path;
  description->input_files = {path};
  Reading reading{*description};
  const Entry root(document, "", reading);
  root.allow({"domain", "mesh", "interface", "degeneracy", "equation", "boundary", "source", "receivers", "exact",
              "solver", "adapt", "constants", "formulas", "fields"});

  read_names(root);
  description->solver = read_solver_options(root.table("solver"));
  if (const auto estimate = root.table("solver").find("estimate")) description->estimates = estimate->boolean();
  if (const auto adapt = root.find("adapt")) description->adapt = read_adapt_options(*adapt);
  read_geometry(root);
  for (const auto& [name, entry] : root.table("fields").members()) {
    if (!entry.is_table() || is_mesh_field(entry))
      entry.refuse("give a raster, as { file = \"dem.tif\" }; formulas go under [formulas]");
    *reading.rasters[name] = read_free_field(entry);
  }
  read_equation(root);
  read_sources(root);
  if (description->adapt) read_adapt_place(root.at("adapt"));
  if (const auto exact = root.find("exact")) {
    exact->allow({"u"});
    description->exact = read_field(exact->at("u"));
  }
  warn_of_idle_overrides(root.table("constants"));
  warn_of_idle_overrides(root.table("formulas"));
  return description;
}

}  // namespace eikomesh
