// ESRI's ASCII grid: a header of keys and numbers, and then the rows from north to south.

#include <map>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

PixelGrid parse_esri_grid(std::string_view text) {
  Scanner in(text);
  std::map<std::string, double, std::less<>> header;
  while (!in.at_end() && !to_number(in.peek())) {
    const std::string key = lower_case(in.word("a key"));
    if (!is_among(key, "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value"))
      in.fail("expected a key of an ESRI grid, such as ncols, but found ", excerpt(key));
    header[key] = in.number("a number");
  }
  const auto value = [&](std::string_view key, std::string_view other = "") {
    const auto found = header.contains(key) ? header.find(key) : header.find(other);
    if (found == header.end()) throw InputError(message("the header lacks ", key));
    return found->second;
  };
  PixelGrid grid;
  grid.set_shape(1, to_index(value("nrows")).value_or(0), to_index(value("ncols")).value_or(0));
  grid.values.resize(in.plausible(static_cast<std::int64_t>(grid.size()), "values", 2));
  for (double& pixel : grid.values) pixel = in.number("a value");
  if (!in.at_end()) in.fail("there are more values than ncols times nrows");
  if (header.contains("nodata_value")) grid.nodata = value("nodata_value");
  const double width = value("cellsize", "dx");
  const double height = value("cellsize", "dy");
  const double west = value("xllcorner", "xllcenter") - (header.contains("xllcorner") ? 0 : width / 2);
  const double south = value("yllcorner", "yllcenter") - (header.contains("yllcorner") ? 0 : height / 2);
  grid.set_place({west, south + height * grid.shape[1]}, {width, -height});
  return grid;
}

}  // namespace eikomesh::io
