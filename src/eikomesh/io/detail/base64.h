#pragma once

#include <string>
#include <string_view>

namespace eikomesh::io {

/// Replaces `digits`, so that a caller can reuse its memory.
void encode_base64(std::string_view bytes, std::string& digits);

/// Skips blanks, reads on after padding, and stops at any other character.
std::string decode_base64(std::string_view digits);

}  // namespace eikomesh::io
