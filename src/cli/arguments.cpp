#include "cli/arguments.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/io/input.h"
#include "eikomesh/io/output.h"
#include "eikomesh/problem/formula.h"
#include "eikomesh/support/place.h"
#include "eikomesh/support/spelling.h"

namespace eikomesh::cli {

namespace {

Slice parse_slice(const std::string& text) {
  const Place place{"--slice " + text};
  const std::size_t axis = text.find('=') == 1 ? std::string_view("xyz").find(text[0]) : std::string_view::npos;
  if (axis == std::string_view::npos) place.refuse("expected a coordinate and its value, as y=0.5");
  const auto position = place.blame([&] { return parse_formula(text.substr(2)).constant(); });
  if (!position) place.refuse("the value must be one number");
  return {.axis = static_cast<int>(axis), .position = *position};
}

}  // namespace

void ProblemArguments::add_to(CLI::App& command) {
  command.add_option("PROBLEM", path_, "The problem file (TOML)")->required()->type_name("");
  // Each --set takes one word, and CLI11 must not unpack a value in brackets.
  command.add_option("--set", "Override a key of the problem file; may be repeated")
      ->expected(1)
      ->take_all()
      ->each([this](const std::string& assignment) { overrides_.push_back(assignment); })
      ->type_name("KEY=VALUE");
}

Problem ProblemArguments::load() const { return Problem::load(path_, overrides_); }

std::string ProblemArguments::default_output(std::string_view extension) const {
  return std::filesystem::path(path_).filename().replace_extension(extension).string();
}

CLI::Option* add_output(CLI::App& command, const std::string& flags, std::string& path, const std::string& description,
                        const std::vector<std::string>& extensions) {
  const auto complaint = [extensions](const std::string& typed) -> std::string {
    std::error_code unreachable;
    if (std::ranges::count(extensions, extension_of(typed)) > 0 || std::filesystem::is_other(typed, unreachable))
      return "";
    return message("\"", typed, "\" must end in ", list_of(extensions));
  };
  return command.add_option(flags, path, description)
      ->check(complaint)
      ->type_name(fmt::format("OUT{}", fmt::join(extensions, "|")));
}

Outputs::Outputs(std::vector<std::string> paths, const std::vector<std::filesystem::path>& inputs)
    : paths_(std::move(paths)) {
  std::erase(paths_, "");
  check_outputs(std::vector<std::filesystem::path>(paths_.begin(), paths_.end()), inputs);
}

void Outputs::report_written(Report& report) const {
  report.json["outputs"] = paths_;
  if (!paths_.empty()) report.line("wrote", "{}", fmt::join(paths_, ", "));
}

void PlotArguments::add_to(CLI::App& command) {
  const std::string group = "Picture";
  CLI::Option* plot = add_output(command, "--plot", path_, "Draw a picture", {".png"})->group(group);
  for (CLI::Option* option :
       {command.add_option("--plot-width", options_.width, "Its width in pixels (default: 1400)")
            ->check(CLI::Range(400, 4000).description(""))
            ->type_name("N"),
        command.add_flag("--depth-down", options_.downward, "Draw the vertical axis downwards"),
        command.add_option("--slice", slice_, "For tetrahedra: the plane to show, as y=0.5")->type_name("AXIS=VALUE"),
        command.add_option("--view", view_, "For a surface: the direction from the mesh to the eye")
            ->delimiter(',')
            ->allow_extra_args(false)
            ->type_name("X,Y,Z")}) {
    option->needs(plot)->group(group);
  }
}

PlotOptions PlotArguments::options(const Problem& problem) const {
  PlotOptions chosen = options(problem.path().stem().string(), problem.dimension());
  if (chosen.slice) {
    const double lowest = problem.bounds().lower[chosen.slice->axis];
    const double highest = problem.bounds().upper[chosen.slice->axis];
    if (!(chosen.slice->position >= lowest && chosen.slice->position <= highest)) {
      Place{"--slice " + slice_}.refuse("the plane misses the mesh; give a value from ", lowest, " to ", highest);
    }
  }
  return chosen;
}

PlotOptions PlotArguments::options(std::string title, int dimension) const {
  PlotOptions options = options_;
  options.title = std::move(title);
  if (!slice_.empty()) {
    if (dimension != 3) throw InputError("--slice is for tetrahedra, and this mesh has triangles");
    options.slice = parse_slice(slice_);
  }
  if (!view_.empty()) {
    options.view = view_.size() == 3 ? Point{view_[0], view_[1], view_[2]} : Point{};
    if (!std::isnormal(distance(*options.view, {}))) throw InputError("--view takes a direction, as 1,-1,0.5");
  }
  return options;
}

}  // namespace eikomesh::cli
