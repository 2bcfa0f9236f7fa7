#pragma once

#include <tiffio.h>

#include <cstdint>
#include <vector>

#include "eikomesh/io/detail/scanner.h"

namespace eikomesh::io {

template <typename Value = std::uint16_t>
Value tiff_field(TIFF* tiff, std::uint32_t tag, Value absent = 0) {
  TIFFGetFieldDefaulted(tiff, tag, &absent);
  return absent;
}

/// The type of a page's samples, in this processor's order. Its size is 0 unless they are whole bytes.
/// Throws InputError for samples that are not real numbers.
Scalar tiff_sample_type(TIFF* tiff);

/// One sample of each pixel of the present page, row by row, at any number of bits. Strips and tiles that a sparse file
/// leaves out have the value `absent`. Nothing if libtiff fails.
std::optional<std::vector<double>> tiff_channel(TIFF* tiff, int channel, double absent);

}  // namespace eikomesh::io
