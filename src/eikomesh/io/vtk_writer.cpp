#include "eikomesh/io/vtk_writer.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkCommand.h>
#include <vtkDoubleArray.h>
#include <vtkExecutive.h>
#include <vtkInformation.h>
#include <vtkNew.h>
#include <vtkOutputStream.h>
#include <vtkPointData.h>
#include <vtkPoints.h>
#include <vtkPolyData.h>
#include <vtkStringArray.h>
#include <vtkTypeInt32Array.h>
#include <vtkUnsignedCharArray.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLPolyDataWriter.h>
#include <vtkXMLUnstructuredGridWriter.h>

#include <algorithm>
#include <cmath>

#include "eikomesh/io/detail/base64.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/output.h"
#include "eikomesh/io/stored_labels.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// VTK's own encoder hands its stream one character at a time, which takes most of the time of a write.
class BlockEncoder : public vtkOutputStream {
 public:
  int Write(const void* data, std::size_t length) override {
    pending_.append(static_cast<const char*>(data), length);
    return encode(pending_.size() - pending_.size() % 3);
  }

  int EndWriting() override { return encode(pending_.size()); }

 private:
  int encode(std::size_t count) {
    io::encode_base64(std::string_view(pending_).substr(0, count), digits_);
    pending_.erase(0, count);
    return WriteStream(digits_.data(), digits_.size());
  }

  std::string pending_;
  std::string digits_;
};

/// One of VTK's XML writers, made to fill a stream of ours with inline base64.
template <typename Writer>
class StreamWriter : public Writer {
 public:
  explicit StreamWriter(std::ostream& out) : out_(&out) {
    this->InitializeObjectBase();
    auto* const encoder = new BlockEncoder;
    encoder->InitializeObjectBase();
    this->DataStream->Delete();
    this->DataStream = encoder;
    this->SetDataModeToBinary();
    this->SetHeaderTypeToUInt64();
    // Of VTK's compressors meshio reads only zlib and LZMA, and zlib at its fastest takes longer than the solve.
    this->SetCompressorTypeToNone();
    // The string stays empty, but VTK insists on a string or a file name.
    this->WriteToOutputStringOn();
    this->AddObserver(vtkCommand::ErrorEvent, this, &StreamWriter::fail);
    this->GetExecutive()->AddObserver(vtkCommand::ErrorEvent, this, &StreamWriter::fail);
  }

 protected:
  int StartFile() override {
    out_->precision(std::numeric_limits<double>::max_digits10);
    this->Stream = out_;
    this->DataStream->SetStream(out_);
    return Writer::StartFile();
  }

  /// VTK would go on to write the ranges that it has cached, with the decimal mark of the host's locale.
  void WriteInlineData(vtkAbstractArray* array, vtkIndent indent) override {
    Writer::WriteInlineData(array, indent);
    array->GetInformation()->Clear();
  }

 private:
  /// Observing VTK's errors keeps it from printing them; write_file reports the failed stream.
  void fail() { out_->setstate(std::ios::failbit); }

  std::ostream* out_;
};

template <typename Writer>
void write_dataset(const std::filesystem::path& path, vtkDataSet* dataset) {
  write_file(path, [&](std::ostream& out) {
    const auto writer = vtkSmartPointer<Writer>::Take(new StreamWriter<Writer>(out));
    writer->SetInputData(dataset);
    if (writer->Write() == 0) out.setstate(std::ios::failbit);
  });
}

/// VTK 9.1 puts names into the XML as they are.
std::string xml_attribute(const std::string& name) {
  std::string escaped;
  for (const char c : io::to_utf8(name)) {
    if (std::string_view("<>&\"\t\n\r").find(c) != std::string_view::npos) {
      escaped += message("&#", static_cast<int>(c), ";");
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return escaped.empty() ? "unnamed" : escaped;
}

/// An array that borrows its values.
template <typename Array, typename Value = typename Array::ValueType>
vtkSmartPointer<Array> view_of(std::type_identity_t<std::span<const Value>> values, int components = 1) {
  auto array = vtkSmartPointer<Array>::New();
  array->SetNumberOfComponents(components);
  array->SetArray(const_cast<Value*>(values.data()), std::ssize(values), /*save=*/1);
  return array;
}

vtkSmartPointer<vtkDoubleArray> view_of_points(std::span<const Point> points) {
  static_assert(sizeof(Point) == 3 * sizeof(double));
  return view_of<vtkDoubleArray>({reinterpret_cast<const double*>(points.data()), 3 * points.size()}, 3);
}

template <typename Array, typename Function>
vtkSmartPointer<Array> tabulate(vtkIdType count, Function value_at) {
  auto array = vtkSmartPointer<Array>::New();
  if (!array->SetNumberOfValues(count)) throw std::bad_alloc();
  for (vtkIdType i = 0; i < count; ++i) array->SetValue(i, value_at(i));
  return array;
}

void attach(vtkFieldData* data, std::string name, vtkAbstractArray* array) {
  while (data->HasArray(xml_attribute(name).c_str()) != 0) name.insert(0, "input_");
  array->SetName(xml_attribute(name).c_str());
  data->AddArray(array);
}

void attach_all(vtkFieldData* data, std::span<const DataArray> arrays, std::size_t count) {
  for (const DataArray& array : arrays) {
    if (array.components < 1 || array.values.size() != count * array.components) {
      throw InputError(message("array '", array.name, "' has ", array.values.size(), " values, not ", count, " times ",
                               array.components));
    }
    attach(data, array.name, view_of<vtkDoubleArray>(array.values, array.components));
  }
}

void attach_solution(vtkDataSet* grid, const Mesh& mesh, const Solution& solution) {
  const auto fits = [](const auto& values, Index count) { return values.empty() || std::ssize(values) == count; };
  const Index nodes = mesh.node_count();
  if (std::ssize(solution.u) != nodes || !fits(solution.gradient, nodes) || !fits(solution.source, nodes) ||
      !fits(solution.carried, nodes) || !fits(solution.f, mesh.cell_count())) {
    throw InputError("the solution belongs to another mesh: its arrays do not fit the nodes and cells");
  }
  const auto reached = [&](vtkIdType node) { return std::isfinite(solution.u[node]); };
  const auto u_or_nan = [&](vtkIdType node) { return reached(node) ? solution.u[node] : std::nan(""); };
  vtkPointData* const data = grid->GetPointData();
  attach(data, "u", tabulate<vtkDoubleArray>(nodes, u_or_nan));
  data->SetActiveScalars("u");
  attach(data, "reached", tabulate<vtkUnsignedCharArray>(nodes, reached));
  if (!solution.gradient.empty()) attach(data, "gradient", view_of_points(solution.gradient));
  if (!solution.source.empty()) attach(data, "source", view_of<vtkTypeInt32Array>(solution.source));
  if (!solution.carried.empty()) attach(data, "carried", view_of<vtkDoubleArray>(solution.carried));
  if (!solution.f.empty()) attach(grid->GetCellData(), "f", view_of<vtkDoubleArray>(solution.f));
}

void attach_labels(vtkDataSet* grid, const Mesh& mesh) {
  const Labels& labels = mesh.labels();
  attach(grid->GetCellData(), "region",
         labels.regions.empty() ? tabulate<vtkTypeInt32Array>(mesh.cell_count(), [](vtkIdType) { return 0; })
                                : view_of<vtkTypeInt32Array>(labels.regions));
  attach_all(grid->GetPointData(), labels.point_arrays, mesh.node_count());
  attach_all(grid->GetCellData(), labels.cell_arrays, mesh.cell_count());

  const auto store = [&](std::string_view name, std::span<const Index> numbers) {
    if (!numbers.empty()) attach(grid->GetFieldData(), std::string(name), view_of<vtkTypeInt32Array>(numbers));
  };
  attach(grid->GetFieldData(), std::string(io::checksum_label),
         tabulate<vtkTypeInt32Array>(1, [&](vtkIdType) { return io::checksum(mesh.cells()); }));
  store(io::cut_label, labels.cut_facets);
  store(io::interface_label, labels.interface_facets);
  for (const Group& group : labels.groups) {
    store(message(io::group_label, group.dimension, " ", group.number, " ", group.name), group.members);
  }
}

void set_points(vtkPointSet* dataset, std::span<const Point> positions) {
  const vtkNew<vtkPoints> points;
  points->SetData(view_of_points(positions));
  dataset->SetPoints(points);
}

void write_grid(const std::filesystem::path& path, const Mesh& mesh, const Solution* solution,
                std::span<const DataArray> point_arrays) {
  const vtkNew<vtkUnstructuredGrid> grid;
  set_points(grid, mesh.points());
  const vtkNew<vtkCellArray> cells;
  const auto offset_of = [&](vtkIdType cell) { return static_cast<Index>(cell * mesh.nodes_per_cell()); };
  cells->SetData(tabulate<vtkTypeInt32Array>(mesh.cell_count() + 1, offset_of).Get(),
                 view_of<vtkTypeInt32Array>(mesh.cells()).Get());
  grid->SetCells(mesh.dimension() == 2 ? VTK_TRIANGLE : VTK_TETRA, cells);
  if (solution != nullptr) attach_solution(grid, mesh, *solution);
  attach_all(grid->GetPointData(), point_arrays, mesh.node_count());
  attach_labels(grid, mesh);
  write_dataset<vtkXMLUnstructuredGridWriter>(path, grid);
}

}  // namespace

void write_vtu(const std::filesystem::path& path, const Mesh& mesh, std::span<const DataArray> point_arrays) {
  write_grid(path, mesh, nullptr, point_arrays);
}

void write_vtu(const std::filesystem::path& path, const Mesh& mesh, const Solution& solution,
               std::span<const DataArray> point_arrays) {
  write_grid(path, mesh, &solution, point_arrays);
}

void write_vtp(const std::filesystem::path& path, std::span<const std::vector<Point>> lines,
               std::span<const DataArray> line_arrays, std::span<const DataArray> point_arrays,
               std::span<const std::string> names) {
  if (!names.empty() && names.size() != lines.size()) {
    throw InputError(message("there are ", names.size(), " names for ", lines.size(), " lines"));
  }
  std::vector<Point> points;
  const vtkNew<vtkCellArray> cells;
  for (const std::vector<Point>& line : lines) {
    if (line.empty()) throw InputError(message("line ", &line - lines.data(), " has no points"));
    // A line of VTK has two points at least, so a single point is named twice.
    cells->InsertNextCell(std::max(2, static_cast<int>(line.size())));
    if (line.size() == 1) cells->InsertCellPoint(std::ssize(points));
    for (const Point& point : line) {
      cells->InsertCellPoint(std::ssize(points));
      points.push_back(point);
    }
  }
  const vtkNew<vtkPolyData> data;
  set_points(data, points);
  data->SetLines(cells);
  if (!names.empty()) {
    attach(data->GetCellData(), "name",
           tabulate<vtkStringArray>(std::ssize(names), [&](vtkIdType line) { return names[line]; }));
  }
  attach_all(data->GetCellData(), line_arrays, lines.size());
  attach_all(data->GetPointData(), point_arrays, points.size());
  write_dataset<vtkXMLPolyDataWriter>(path, data);
}

}  // namespace eikomesh
