// What tools/fuzz runs on each input. The tests run it on damaged copies of the samples.

#include "fuzz_target.h"

#include <sstream>

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/mesh_file.h"
#include "support/errors.h"
#include "support/fuzz.h"

namespace eikomesh::testing {

bool read_every_way(const std::filesystem::path& path) {
  bool accepted = false;
  const auto attempt = [&](auto read) { accepted = refusal(read) == "nothing was thrown" || accepted; };
  Warnings warnings;
  const std::string extension = extension_of(path);
  if (io::is_among(extension, ".vti .vtk")) attempt([&] { read_raster(path, {}, &warnings); });
  if (io::is_among(extension, io::mesh_extensions)) {
    attempt([&] {
      const Mesh mesh = read_mesh(path, {}, &warnings);
      std::ostringstream out;
      io::print_gmsh(out, mesh);
      refusal([&] { read_array(path, "speed", read_mesh(path, {.merge_nodes = true})); });
    });
  } else {
    attempt([&] { read_outline(path, {}, &warnings); });
  }
  if (io::is_among(extension, ".geojson .shp")) attempt([&] { read_outline(path, {.feature = "Lac"}); });
  if (extension == ".csv") attempt([&] { read_points(path, &warnings); });
  return accepted;
}

void fuzz(const std::filesystem::path& path) { read_every_way(path); }

}  // namespace eikomesh::testing
