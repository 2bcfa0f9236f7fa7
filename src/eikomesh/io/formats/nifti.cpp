// NIfTI-1 and NIfTI-2 in one file, perhaps packed with gzip: a header of fixed fields, and then the voxels with x
// running fastest. VTK's reader allocates whatever the header claims, and takes a file that is cut short.

#include <zlib.h>

#include <Eigen/Geometry>
#include <map>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"

namespace eikomesh::io {
namespace {

std::string gunzipped(std::string_view data) {
  z_stream stream{};
  if (data.size() > std::numeric_limits<uInt>::max() || inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> ending(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(data.data()));
  stream.avail_in = static_cast<uInt>(data.size());
  std::string bytes;
  for (int status = Z_OK; status != Z_STREAM_END;) {
    constexpr uInt piece = 1 << 16;
    if (bytes.size() > max_file_bytes) throw InputError("the file unpacks to more than the limit of 4 GiB");
    bytes.resize(bytes.size() + piece);
    stream.next_out = reinterpret_cast<Bytef*>(&bytes[bytes.size() - piece]);
    stream.avail_out = piece;
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) throw InputError("the gzip stream is cut short or damaged");
    bytes.resize(bytes.size() - stream.avail_out);
  }
  return bytes;
}

/// The fields by their places in the first and the second version, whose numbers are wider.
class NiftiHeader {
 public:
  explicit NiftiHeader(std::string_view data) : data_(data) {
    for (const bool big_endian : {false, true}) {
      const double size = data.size() < 348 ? 0 : Scalar{'i', 4, big_endian}.decode(data.data());
      is_wide_ = size == 540 && data.size() >= 540;
      big_endian_ = big_endian;
      if ((size == 348 || is_wide_) && data.substr(is_wide_ ? 4 : 344).starts_with("n+")) return;
    }
    throw InputError("this is not a NIfTI file with its header and voxels in one piece, or it is cut short");
  }

  double dimension(int k) const { return is_wide_ ? at('i', 8, 16 + 8 * k) : at('i', 2, 40 + 2 * k); }
  double spacing(int k) const { return real(76, 104, k); }
  double first_byte() const { return is_wide_ ? at('i', 8, 168) : at('f', 4, 108); }
  double slope() const { return real(112, 176, 0); }
  double intercept() const { return real(112, 176, 1); }

  Scalar type() const {
    static const std::map<double, std::pair<char, int>> types{
        {2, {'u', 1}},   {4, {'i', 2}},   {8, {'i', 4}},   {16, {'f', 4}},   {64, {'f', 8}},
        {256, {'i', 1}}, {512, {'u', 2}}, {768, {'u', 4}}, {1024, {'i', 8}}, {1280, {'u', 8}}};
    const auto found = types.find(at('i', 2, is_wide_ ? 12 : 70));
    if (found == types.end()) throw InputError("the voxels are complex numbers or colours; save them as floats");
    return {found->second.first, found->second.second, big_endian_};
  }

  /// From a voxel's indices to its centre. None if the file gives only the spacing.
  std::optional<Eigen::Matrix<double, 3, 4>> transform() const {
    Eigen::Matrix<double, 3, 4> matrix;
    if (code(1) > 0) {
      for (int k = 0; k < 12; ++k) matrix(k / 4, k % 4) = real(280, 400, k);
      return matrix;
    }
    if (code(0) <= 0) return std::nullopt;
    const Eigen::Vector3d axis(real(256, 352, 0), real(256, 352, 1), real(256, 352, 2));
    const Eigen::Quaterniond turn(std::sqrt(std::max(1 - axis.squaredNorm(), 0.0)), axis[0], axis[1], axis[2]);
    const Eigen::Vector3d steps(spacing(1), spacing(2), spacing(0) < 0 ? -spacing(3) : spacing(3));
    matrix << turn.normalized().toRotationMatrix() * steps.asDiagonal(),
        Eigen::Vector3d(real(256, 352, 3), real(256, 352, 4), real(256, 352, 5));
    return matrix;
  }

 private:
  double at(char kind, int size, int byte) const { return Scalar{kind, size, big_endian_}.decode(&data_[byte]); }
  double real(int narrow, int wide, int k) const {
    return is_wide_ ? at('f', 8, wide + 8 * k) : at('f', 4, narrow + 4 * k);
  }
  double code(int k) const { return is_wide_ ? at('i', 4, 344 + 4 * k) : at('i', 2, 252 + 2 * k); }

  std::string_view data_;
  bool is_wide_ = false;
  bool big_endian_ = false;
};

/// Brings the axes into the order x, y, z, if each runs along one of those.
void place_voxels(Eigen::Matrix<double, 3, 4> matrix, PixelGrid& grid) {
  for (int axis = 0; axis < 3; ++axis) {
    int along = axis;
    for (int other = axis; other < 3; ++other)
      along = std::abs(matrix(axis, other)) > std::abs(matrix(axis, along)) ? other : along;
    // Floats leave a rotation by a right angle a little off.
    grid.is_turned =
        grid.is_turned || !(matrix.row(axis).head<3>().cwiseAbs().sum() < (1 + 1e-4) * std::abs(matrix(axis, along)));
    if (grid.is_turned) return;
    matrix.col(axis).swap(matrix.col(along));
    if (along != axis) grid.swap_axes(2 - along, 2 - axis);
  }
  const Eigen::Vector3d corner = matrix.col(3) - matrix.diagonal() / 2;
  grid.set_place({corner[0], corner[1], corner[2]}, {matrix(0, 0), matrix(1, 1), matrix(2, 2)});
}

}  // namespace

PixelGrid parse_nifti(std::string_view data, const ReadRasterOptions& options, Warnings* warnings) {
  const std::string unpacked = data.starts_with("\x1F\x8B") ? gunzipped(data) : "";
  if (!unpacked.empty()) data = unpacked;
  const NiftiHeader header(data);
  const auto length = [&](int k) { return k <= header.dimension(0) ? to_index(header.dimension(k)).value_or(0) : 1; };
  PixelGrid grid{.axes = 3, .origin = RasterOrigin::bottom};
  grid.set_shape(length(3), length(2), length(1));
  const double volumes = 1.0 * length(4) * length(5) * length(6) * length(7);
  const Scalar type = header.type();
  const std::size_t bytes = grid.size() * type.size;
  if (!(volumes >= 1 && header.first_byte() >= 348 &&
        header.first_byte() + volumes * static_cast<double>(bytes) <= static_cast<double>(data.size())))
    throw InputError("the file is shorter than its header announces; it is cut short or damaged");
  const int band = chosen_band(options, to_index(volumes).value_or(1), warnings);
  grid.values = type.decode_all(data.substr(static_cast<std::size_t>(header.first_byte()) + band * bytes, bytes));
  if (header.slope() != 0 && std::isfinite(header.slope() + header.intercept()))
    std::tie(grid.scale, grid.offset) = std::pair(header.slope(), header.intercept());
  if (const auto transform = header.transform()) place_voxels(*transform, grid);
  return grid;
}

}  // namespace eikomesh::io
