// SEG-Y through segyio. A trace is a column of the model, with its first sample at the top.

#include <segyio/segy.h>

#include <bit>
#include <memory>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh::io {
namespace {

Scalar segy_sample_type(int format) {
  constexpr bool big_endian = std::endian::native == std::endian::big;
  if (format == SEGY_IBM_FLOAT_4_BYTE || format == SEGY_IEEE_FLOAT_4_BYTE) return {'f', 4, big_endian};
  if (format == SEGY_SIGNED_INTEGER_4_BYTE) return {'i', 4, big_endian};
  if (format == SEGY_SIGNED_SHORT_2_BYTE) return {'i', 2, big_endian};
  if (format == SEGY_SIGNED_CHAR_1_BYTE) return {'i', 1, big_endian};
  throw InputError(
      message("the sample format ", format, " is not read; save big-endian SEG-Y with IBM or IEEE floats"));
}

/// Each trace's place among the columns, with the crosslines running fastest, and the number of inlines. Traces whose
/// line numbers do not both vary are a section, in the file's order.
std::pair<std::vector<std::size_t>, std::size_t> arrange_traces(
    const std::array<std::vector<std::int32_t>, 2>& numbers) {
  std::array lines = numbers;
  for (std::vector<std::int32_t>& distinct : lines) sort_unique(distinct);
  const std::size_t traces = numbers[0].size();
  // A line across a survey has both numbers changing from trace to trace.
  const bool is_cube =
      std::min(lines[0].size(), lines[1].size()) > 1 && std::max(lines[0].size(), lines[1].size()) < traces;
  std::vector<std::size_t> places(traces);
  for (std::size_t trace = 0; trace < traces; ++trace) {
    const auto rank = [&](int k) { return std::ranges::lower_bound(lines[k], numbers[k][trace]) - lines[k].begin(); };
    places[trace] = is_cube ? rank(0) * lines[1].size() + rank(1) : trace;
  }
  std::vector<std::size_t> distinct = places;
  sort_unique(distinct);
  if (is_cube && (distinct.size() != traces || traces != lines[0].size() * lines[1].size())) {
    throw InputError(message("the ", traces, " traces do not fill ", lines[0].size(), " inlines by ", lines[1].size(),
                             " crosslines once each; the file is cut short, or not a model"));
  }
  return {places, is_cube ? lines[0].size() : 1};
}

}  // namespace

PixelGrid read_segy(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error || size > max_file_bytes) throw InputError("a SEG-Y file must be a plain file of at most 4 GiB");
  const std::unique_ptr<segy_file, decltype(&segy_close)> file(segy_open(path.c_str(), "rb"), segy_close);
  const auto check = [](bool fine) {
    if (!fine) throw InputError("the SEG-Y file is cut short or damaged, or its traces differ in length");
  };
  std::array<char, SEGY_BINARY_HEADER_SIZE> header{};
  check(file && segy_binheader(file.get(), header.data()) == SEGY_OK);
  const int format = segy_format(header.data());
  const Scalar type = segy_sample_type(format);
  const int samples = segy_samples(header.data()) & 0xFFFF;
  const auto first = segy_trace0(header.data());
  int traces = 0;
  check(samples > 0 && first >= SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE &&
        segy_set_format(file.get(), format) == SEGY_OK &&
        segy_traces(file.get(), &traces, first, samples * type.size) == SEGY_OK);
  PixelGrid grid;
  grid.set_shape(1, samples, traces);

  std::array<std::vector<std::int32_t>, 2> numbers;
  for (int trace = 0; trace < traces; ++trace) {
    std::array<char, SEGY_TRACE_HEADER_SIZE> fields{};
    check(segy_traceheader(file.get(), trace, fields.data(), first, samples * type.size) == SEGY_OK);
    segy_get_field(fields.data(), SEGY_TR_INLINE, &numbers[0].emplace_back());
    segy_get_field(fields.data(), SEGY_TR_CROSSLINE, &numbers[1].emplace_back());
  }
  const auto [places, inlines] = arrange_traces(numbers);
  grid.values.resize(grid.size());
  std::string bytes(static_cast<std::size_t>(samples) * type.size, '\0');
  for (int trace = 0; trace < traces; ++trace) {
    check(segy_readtrace(file.get(), trace, bytes.data(), first, samples * type.size) == SEGY_OK &&
          segy_to_native(format, samples, bytes.data()) == SEGY_OK);
    for (std::size_t k = 0; k < bytes.size() / type.size; ++k)
      grid.values[k * traces + places[trace]] = type.decode(&bytes[k * type.size]);
  }
  if (inlines == 1) return grid;
  grid.axes = 3;
  grid.set_shape(samples, static_cast<std::int64_t>(inlines), static_cast<std::int64_t>(traces / inlines));
  return grid;
}

}  // namespace eikomesh::io
