#include "eikomesh/io/path_file.h"

#include <cmath>

#include "eikomesh/io/csv.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/output.h"
#include "eikomesh/io/vtk_writer.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

void write_paths_as_lines(const std::filesystem::path& file, std::span<const Path> paths,
                          std::span<const std::string> names) {
  std::vector<std::vector<Point>> lines;
  std::vector<std::string> line_names;
  std::vector<DataArray> line_arrays{{.name = "receiver"}, {.name = "source"}, {.name = "cost"}, {.name = "length"}};
  std::vector<DataArray> point_arrays{{.name = "time"}};
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const Path& path = paths[i];
    if (path.status != PathStatus::reached) continue;
    lines.push_back(path.points);
    line_names.push_back(names[i]);
    line_arrays[0].values.push_back(static_cast<double>(i));
    line_arrays[1].values.push_back(path.source);
    line_arrays[2].values.push_back(path.cost());
    line_arrays[3].values.push_back(path.length());
    point_arrays[0].values.insert(point_arrays[0].values.end(), path.costs.begin(), path.costs.end());
  }
  write_vtp(file, lines, line_arrays, point_arrays, line_names);
}

void write_path_rows(std::ostream& out, const Path& path, std::string_view name, int coordinates) {
  if (path.status != PathStatus::reached) {
    std::vector<CsvField> row(coordinates + 3, std::nan(""));
    row.front() = name;
    row.back() = status_name(path.status);
    write_csv_row(out, row);
  }
  for (std::size_t i = 0; i < path.points.size(); ++i) {
    std::vector<CsvField> row{name};
    row.insert(row.end(), path.points[i].begin(), path.points[i].begin() + coordinates);
    row.emplace_back(path.costs[i]);
    row.emplace_back(status_name(path.status));
    write_csv_row(out, row);
  }
}

}  // namespace

void write_paths(const std::filesystem::path& file, std::span<const Path> paths, std::span<const std::string> names,
                 int coordinates) {
  if (names.size() != paths.size()) {
    throw InputError(message("there are ", names.size(), " names for ", paths.size(), " paths"));
  }
  if (coordinates != 2 && coordinates != 3)
    throw InputError(message("a point cannot have ", coordinates, " coordinates"));
  if (extension_of(file) == ".vtp") return write_paths_as_lines(file, paths, names);
  write_file(file, [&](std::ostream& out) {
    out << (coordinates == 2 ? "receiver,x,y,time,status\n" : "receiver,x,y,z,time,status\n");
    for (std::size_t i = 0; i < paths.size(); ++i) write_path_rows(out, paths[i], names[i], coordinates);
  });
}

}  // namespace eikomesh
