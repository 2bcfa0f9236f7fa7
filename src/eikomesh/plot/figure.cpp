#include "eikomesh/plot/figure.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/plot/axes.h"
#include "eikomesh/plot/lettering.h"
#include "eikomesh/plot/shaders.h"
#include "eikomesh/plot/symbols.h"
#include "eikomesh/support/message.h"

namespace eikomesh::plot {
namespace {

std::optional<Point> first_source_point(const Mesh& mesh, const PlotOptions& options) {
  for (const Source& source : options.sources) {
    if (const auto* point = std::get_if<Point>(&source.shape)) return *point;
    const auto* simplices = std::get_if<Source::Simplices>(&source.shape);
    if (simplices == nullptr || simplices->dimension != 0 || simplices->nodes.empty()) continue;
    const Index node = simplices->nodes.front();
    if (node >= 0 && node < mesh.node_count()) return mesh.point(node);
  }
  return std::nullopt;
}

/// The triangles that stand for a mesh in a picture, and how they are seen.
struct Scene {
  Scene(const Mesh& mesh, const PlotOptions& options) : sheet(mesh), normal(mesh.flat_axis()) {
    if (options.slice && mesh.dimension() != 3) {
      throw InputError("only tetrahedra are shown by a slice, and this mesh has triangles; leave the slice out");
    }
    if (options.view && mesh.dimension() == 3) {
      throw InputError("tetrahedra are shown by a slice, not from a direction; give a slice in place of the view");
    }
    const std::optional<Point> source = first_source_point(mesh, options);
    if (mesh.dimension() == 3) {
      const Slice slice = options.slice ? *options.slice : telling_slice(mesh, source);
      sheet = section.emplace(mesh, slice).mesh();
      normal = slice.axis;
      caption = message("slice ", axis_name(slice.axis), " = ", slice.position);
    }
    if (options.view) normal.reset();
    if (normal) {
      view = plane_view(sheet, *normal, options.downward);
    } else {
      const Point to_eye = options.view ? *options.view : revealing_direction(mesh, source, options.downward);
      view = outside_view(mesh, to_eye, options.downward);
      caption = message("seen from the direction (", to_eye[0], ", ", to_eye[1], ", ", to_eye[2], ")");
    }
    overlay = collect_overlay(mesh, section ? &*section : nullptr, options);
  }

  void add_to_caption(const std::string& words) { caption += (caption.empty() ? "" : "; ") + words; }

  Mesh sheet;
  std::optional<Section> section;
  std::optional<int> normal;  ///< The axis normal to the sheet. None for a view from outside.
  View view;
  Overlay overlay;
  Backdrop backdrop;
  std::string caption;
};

/// Sizes the frame to the room between two margins. Both axes have one scale, unless that would leave a mere line.
void fit_frame(Scene& scene, double left_room, double right_room, double top) {
  constexpr double greatest_height = 720;
  constexpr double greatest_aspect = 8;
  constexpr double stretched_aspect = 4;
  View& view = scene.view;
  double aspect = view.horizontal.length() / view.vertical.length();
  const double slenderness = std::max(aspect, 1 / aspect);
  if (slenderness > greatest_aspect && scene.normal) {
    const int thin_axis = plane_axes(*scene.normal)[aspect > 1 ? 1 : 0];
    const double stretch = round_step(slenderness, stretched_aspect * 1.5);
    scene.add_to_caption(message(axis_name(thin_axis), " is stretched ", stretch, " times"));
    aspect = aspect > 1 ? aspect / stretch : aspect * stretch;
  } else if (slenderness > stretched_aspect && !scene.normal) {
    Range& thin = aspect > 1 ? view.vertical : view.horizontal;
    const double margin = thin.length() * (slenderness / stretched_aspect - 1) / 2;
    thin = {thin.low - margin, thin.high + margin};
    aspect = view.horizontal.length() / view.vertical.length();
  }
  const double room = page_width - left_room - right_room;
  const double width = std::min(room, greatest_height * aspect);
  view.frame = {left_room + (room - width) / 2, top, width, width / aspect};
}

void draw_scene(Canvas& canvas, Scene& scene, const Shader& shader) {
  const View& view = scene.view;
  const CellImage cells(scene.sheet, view, canvas.pixels_per_unit(), shader, !scene.normal);
  cells.paint_on(canvas);

  const double size = std::max(view.horizontal.length(), view.vertical.length());
  const double plane = view.nearness(scene.sheet.point(0));
  const auto shows_line = [&](const Point& point) { return cells.shows(point, 0.004 * size); };
  const auto shows_point = [&](const Point& point) {
    return scene.section ? std::abs(view.nearness(point) - plane) <= 0.01 * size : cells.shows(point, 0.03 * size);
  };
  draw_overlay(canvas, view, scene.overlay, scene.backdrop, shows_line, shows_point);
  if (!std::ranges::all_of(scene.overlay.source_points, shows_point) ||
      !std::ranges::all_of(scene.overlay.receivers, shows_point)) {
    scene.add_to_caption(scene.section ? "hollow symbols lie off it" : "hollow symbols are hidden");
  }
  if (scene.normal) {
    draw_axes(canvas, view, *scene.normal);
  } else {
    draw_compass(canvas, view);
  }
}

/// Lays out the page, from the top: title, caption, frame with colour bar, legend.
Figure compose(Scene& scene, const Shader& shader, const std::optional<Levels>& levels, const PlotOptions& options) {
  constexpr double title_size = 19;
  const double title_room = options.title.empty() ? 18 : 50;
  fit_frame(scene, scene.normal ? left_axis_room(scene.view) : 40, levels ? colour_bar_room(*levels) : 40, title_room);
  Rect& frame = scene.view.frame;
  if (!scene.caption.empty()) frame.top += 20;
  const std::vector<LegendEntry> legend = legend_of(scene.overlay, scene.backdrop);

  Canvas canvas(options.width, frame.bottom() + bottom_axis_room + (legend.empty() ? 6 : 34));
  frame = canvas.snapped(frame);
  draw_scene(canvas, scene, shader);
  if (levels) draw_colour_bar(canvas, frame, *levels, options.quantity);

  const double middle = frame.centre().x;
  const double title_width = 2 * std::min(middle, page_width - middle) - 20;
  canvas.text(shortened(options.title, title_size, title_width), {middle, 27}, {.size = title_size, .anchor = 0.5});
  canvas.text(shortened(scene.caption, 13, title_width), {middle, frame.top - 17},
              {.size = 13, .colour = faint_ink, .anchor = 0.5});
  draw_legend(canvas, legend, {middle, frame.bottom() + bottom_axis_room + 14});
  return {canvas, scene.view, levels};
}

}  // namespace

Figure field_figure(const Mesh& mesh, std::span<const double> values, std::span<const double> f,
                    const PlotOptions& options) {
  if (std::ssize(values) != mesh.node_count() || (!f.empty() && std::ssize(f) != mesh.cell_count())) {
    throw InputError(message("cannot draw ", values.size(), " values on a mesh of ", mesh.node_count(), " nodes and ",
                             mesh.cell_count(), " cells; pass the mesh that they belong to"));
  }
  Scene scene(mesh, options);
  const std::vector<double> sliced = scene.section ? scene.section->interpolate(values) : std::vector<double>{};
  if (scene.section) values = sliced;

  std::vector<bool> obstacles(scene.sheet.cell_count());
  bool any_value = false;
  for (Index cell = 0; cell < scene.sheet.cell_count(); ++cell) {
    obstacles[cell] = !f.empty() && std::isinf(f[scene.section ? scene.section->parents()[cell] : cell]);
    const bool reached =
        std::ranges::all_of(scene.sheet.cell(cell), [&](Index node) { return std::isfinite(values[node]); });
    scene.backdrop.obstacles |= obstacles[cell];
    scene.backdrop.unreached |= !obstacles[cell] && !reached;
    any_value |= !obstacles[cell] && reached;
  }
  const Levels levels(finite_range(values));
  return compose(scene, contour_shader(scene.sheet, values, levels, obstacles),
                 any_value ? std::optional(levels) : std::nullopt, options);
}

Figure mesh_figure(const Mesh& mesh, const PlotOptions& options) {
  Scene scene(mesh, options);
  scene.backdrop.wireframe = true;
  scene.add_to_caption(
      message(mesh.node_count(), " nodes, ", mesh.cell_count(), mesh.dimension() == 2 ? " triangles" : " tetrahedra"));
  const auto parents = scene.section ? scene.section->parents() : std::span<const Index>{};
  return compose(scene, wireframe_shader(scene.sheet, parents), std::nullopt, options);
}

}  // namespace eikomesh::plot
