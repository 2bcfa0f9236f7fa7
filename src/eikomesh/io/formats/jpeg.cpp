// JPEG through libjpeg, turned upright as its Exif data says.

#include <cstdio>
// jpeglib.h needs FILE to be declared.
#include <jpeglib.h>
// jerror.h needs jpeglib.h.
#include <jerror.h>

#include <memory>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/formats/jump_guard.h"

namespace eikomesh::io {

namespace {

void jump_out_of_libjpeg(j_common_ptr state) {
  std::array<char, JMSG_LENGTH_MAX> cause{};
  state->err->format_message(state, cause.data());
  static_cast<JumpGuard*>(state->client_data)->jump(cause.data());
}

/// libjpeg only warns of missing or damaged data, and makes up the pixels.
void escalate_jpeg_warning(j_common_ptr state, int level) {
  const int code = state->err->msg_code;
  if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR && code != JWRN_NOT_SEQUENTIAL) {
    jump_out_of_libjpeg(state);
  }
}

/// 1, for upright, unless the marker holds Exif data that says otherwise.
int exif_orientation(std::string_view marker) {
  constexpr int orientation_tag = 0x112;
  constexpr std::size_t entry_bytes = 12;
  if (!marker.starts_with("Exif") || marker.size() < 14) return 1;
  const std::string_view tiff = marker.substr(6);
  const auto number_at = [&](std::size_t position, int size) -> std::size_t {
    if (position + size > tiff.size()) return 0;
    return static_cast<std::size_t>(Scalar{'u', size, tiff[0] == 'M'}.decode(&tiff[position]));
  };
  const std::size_t directory = number_at(4, 4);
  for (std::size_t k = 0; k < number_at(directory, 2); ++k) {
    const std::size_t entry = directory + 2 + k * entry_bytes;
    if (number_at(entry, 2) == orientation_tag) return static_cast<int>(number_at(entry + 8, 2));
  }
  return 1;
}

}  // namespace

PixelGrid parse_jpeg(std::string_view data) {
  JumpGuard guard;
  jpeg_error_mgr errors{};
  jpeg_decompress_struct state{};
  state.err = jpeg_std_error(&errors);
  state.client_data = &guard;
  errors.error_exit = jump_out_of_libjpeg;
  errors.emit_message = escalate_jpeg_warning;
  const std::unique_ptr<jpeg_decompress_struct, decltype(&jpeg_destroy_decompress)> owner(&state,
                                                                                          jpeg_destroy_decompress);
  guard.run([&] {
    jpeg_create_decompress(&state);
    jpeg_mem_src(&state, reinterpret_cast<const unsigned char*>(data.data()), data.size());
    jpeg_save_markers(&state, JPEG_APP0 + 1, 0xFFFF);
    jpeg_read_header(&state, TRUE);
  });
  if (state.num_components > 3) throw InputError("the image is in CMYK; save it as grey or RGB");
  PixelGrid grid{.white = 255};
  grid.set_shape(1, state.image_height, state.image_width);
  grid.check_fits_in(data.size());

  state.out_color_space = JCS_GRAYSCALE;
  guard.run([&] { jpeg_start_decompress(&state); });
  std::vector<JSAMPLE> row(state.output_width);
  while (state.output_scanline < state.output_height) {
    JSAMPROW start = row.data();
    guard.run([&] { jpeg_read_scanlines(&state, &start, 1); });
    grid.values.insert(grid.values.end(), row.begin(), row.end());
  }
  if (const jpeg_marker_struct* marker = state.marker_list) {
    grid.orient(exif_orientation({reinterpret_cast<const char*>(marker->data), marker->data_length}));
  }
  return grid;
}

}  // namespace eikomesh::io
