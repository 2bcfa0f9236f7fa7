// Netpbm's grey and colour images, as text (P2, P3) or binary (P5, P6).

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

PixelGrid parse_pnm(std::string_view data) {
  Scanner in(data, '#');
  const std::string_view magic = in.word("P5");
  if (!is_among(magic, "P2 P3 P5 P6"))
    in.fail("expected P2, P3, P5 or P6 but found ", excerpt(magic), "; convert the image to PNG");
  const std::size_t channels = magic == "P3" || magic == "P6" ? 3 : 1;
  const std::int64_t columns = in.integer("the width");
  PixelGrid grid;
  grid.set_shape(1, in.integer("the height"), columns);
  grid.white = in.index("the value of white");
  if (grid.white < 1 || grid.white > 65535) in.fail("the value of white is ", grid.white, ", not from 1 to 65535");
  const Scalar type{'u', grid.white > 255 ? 2 : 1, true};

  // One blank ends the header, or two if a Windows program wrote it.
  if (in.bytes(1, "the pixels") == "\r" && in.bytes_left() == grid.size() * channels * type.size + 1) in.bytes(1, "");
  in.set_binary(magic == "P5" || magic == "P6");
  grid.values.reserve(in.plausible(static_cast<std::int64_t>(grid.size()), "pixels", channels));
  std::vector<double> row(columns * channels);
  for (int left = grid.shape[1]; left > 0; --left) {
    for (double& sample : row) sample = in.value(type, "a pixel");
    grid.add_pixels(row, channels);
  }
  return grid;
}

}  // namespace eikomesh::io
