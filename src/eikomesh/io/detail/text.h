#pragma once

#include <filesystem>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>

#include "eikomesh/error.h"

namespace eikomesh::io {

/// What read_text does to a file's bytes.
std::string decode_text(std::string bytes, Warnings* warnings = nullptr);

/// For formats that may be text or binary: decodes UTF-16 and UTF-32, drops a byte-order mark, and turns line ends into
/// "\n" if there is no zero byte and no "\n" at all. Binary data is left as it is.
std::string decode_if_text(std::string bytes);

/// Valid UTF-8 stays as it is, and other text is taken for Windows-1252.
std::string to_utf8(std::string text);

constexpr bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
std::string_view trimmed(std::string_view text);

/// Changes only the letters A to Z, whatever the locale.
std::string lower_case(std::string_view text);

/// Whether a word is in a list of words with blanks between them.
bool is_among(std::string_view word, std::string_view list);

/// A piece of a file, made short and printable and put in quotes, for a message.
std::string excerpt(std::string_view text);

/// None unless the whole text is a number. Takes "nan", "inf", a leading "+" and Fortran's "1D3".
std::optional<double> to_number(std::string_view text);

/// The shortest digits that read back as the same number.
void write_number(std::ostream& out, double number);

/// Runs a parser, and puts the file's name in front of its refusal.
template <typename Parse>
auto naming_file(const std::filesystem::path& path, Parse parse) {
  try {
    return parse();
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
}

/// Puts the file's name in front of a parser's warnings.
inline void pass_on(const std::filesystem::path& path, const Warnings& notes, Warnings* warnings) {
  for (const std::string& note : notes) warn(warnings, path.string() + ": " + note);
}

}  // namespace eikomesh::io
