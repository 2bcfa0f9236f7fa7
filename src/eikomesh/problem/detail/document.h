#pragma once

#include <toml++/toml.h>

#include <string>
#include <string_view>

namespace eikomesh {

/// Throws InputError with the line, the cause and, for the usual slips, the remedy.
toml::table parse_document(std::string_view text, const std::string& file);

/// Applies "KEY=VALUE". The value is TOML if it can be and text otherwise, and an empty one removes the key.
/// New values have no line number, which is how they are told from the file's.
void apply_override(toml::table& document, std::string_view assignment);

}  // namespace eikomesh
