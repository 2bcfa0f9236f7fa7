#include "eikomesh/problem/detail/document.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <vector>

#include "eikomesh/support/place.h"

namespace eikomesh {

namespace {

constexpr int max_nesting = 32;

/// The position after the string that opens at `start`.
std::size_t end_of_string(std::string_view text, std::size_t start) {
  const char quote = text[start];
  const std::string closer(text.substr(start).starts_with(std::string(3, quote)) ? 3 : 1, quote);
  for (std::size_t at = start + closer.size(); at < text.size(); ++at) {
    if (text[at] == '\\' && quote == '"') {
      ++at;
    } else if (text[at] == '\n' && closer.size() == 1) {
      return at;
    } else if (text.substr(at).starts_with(closer)) {
      return std::min(text.find_first_not_of(quote, at), at + 2 * closer.size() - 1);
    }
  }
  return text.size();
}

/// toml++ recurses once for each part of a dotted key, without limit, so depth is checked before it sees the text.
void check_nesting(std::string_view text, const std::string& file) {
  int brackets = 0;
  int dots = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char c = text[at];
    if (c == '[' || c == '{') ++brackets;
    if (c == ']' || c == '}') brackets = std::max(0, brackets - 1);
    if (c == '.') ++dots;
    if (c == '\n' || c == ',' || c == '=') dots = 0;
    if (std::max(brackets, dots) > max_nesting) {
      Place{message(file, ":", 1 + std::ranges::count(text.substr(0, at), '\n'))}.refuse(
          "keys, lists or tables are nested more than ", max_nesting, " deep; is a bracket or a comma missing?");
    }
    at = c == '#' ? text.find('\n', at) : c == '"' || c == '\'' ? end_of_string(text, at) : at + 1;
  }
}

std::string_view line_of(std::string_view text, std::size_t number) {
  for (std::size_t line = 1; line < number; ++line) {
    const std::size_t end = text.find('\n');
    if (end == std::string_view::npos) return {};
    text.remove_prefix(end + 1);
  }
  return text.substr(0, text.find('\n'));
}

std::string_view remedy_for(std::string_view line, std::string_view cause) {
  line = line.substr(0, line.find('#'));
  const auto has = [](std::string_view whole, std::string_view part) { return whole.find(part) != whole.npos; };
  if (has(line, "“") || has(line, "”") || has(line, "‘") || has(line, "’")) return "use straight quotes";
  if (has(line, "−") || has(line, "–")) return "type a minus as -";
  if (has(line, "\u00a0")) return "replace the no-break space by a plain one";
  if (has(cause, "escape")) return "part folders with /, not with a backslash";
  if (has(cause, "redefine")) return "give each key once; a table that repeats has two brackets, as [[source]]";
  if (has(cause, "saw ','")) return "write decimals with a point, and lists in [ ]";
  if (has(cause, "array") || has(cause, "inline table")) return "check the commas and the closing brackets";
  if (has(cause, "string")) return "close the quotes";
  if (has(line, "=")) return "formulas and text need quotes, and a number needs a digit on each side of its point";
  return "each line is a [table], a key = value or a # comment";
}

std::string_view without_spaces(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

/// "source[1].point" and "source.1.point" both give source, 1, point.
std::vector<std::string> split_key(std::string_view key) {
  std::vector<std::string> parts(1);
  bool quoted = false;
  for (const char c : key) {
    if (c == '"') {
      quoted = !quoted;
    } else if (!quoted && (c == '.' || c == '[')) {
      parts.emplace_back();
    } else if (quoted || c != ']') {
      parts.back() += c;
    }
  }
  return parts;
}

std::optional<std::size_t> as_index(const std::string& part) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(part.data(), part.data() + part.size(), index);
  return error == std::errc() && end == part.data() + part.size() ? std::optional(index) : std::nullopt;
}

/// A table whose only key, "value", holds what was typed.
toml::table parse_override_value(std::string_view typed) {
  check_nesting(typed, "the value");
  try {
    toml::table parsed = toml::parse(message("value = ", typed));
    const toml::node& value = *parsed.get("value");
    if (parsed.size() == 1 && !value.is_date() && !value.is_time() && !value.is_date_time()) return parsed;
  } catch (const toml::parse_error& error) {
    if (typed.find_first_of("[{") == 0) {
      throw InputError(
          message(error.description(), "; a list or a table is written as in the file, with text in quotes"));
    }
  }
  return toml::table{{"value", std::string(typed)}};
}

/// What a part of a key names within a table or a list. If there is nothing yet, `create` makes it a table.
toml::node& descend(toml::node& parent, const std::string& part, bool create) {
  if (toml::table* table = parent.as_table()) {
    if (!create && !table->contains(part)) throw InputError("an empty value removes a key, but there is no such key");
    return table->insert(part, toml::table{}).first->second;
  }
  toml::array* list = parent.as_array();
  if (list == nullptr) throw InputError(message("what stands before \"", part, "\" is one value, not a table"));
  const auto index = as_index(part);
  if (!index && list->size() == 1) return descend(list->front(), part, create);
  if (create && index == list->size()) list->push_back(toml::table{});
  if (!index || *index >= list->size()) {
    throw InputError(message("what stands before \"", part, "\" is a list of ", list->size(),
                             "; choose one by its number from 0, as in source.0.point"));
  }
  return (*list)[*index];
}

/// Replaces what a part of a key names, or removes it if there is no value. Copying drops the value's line number.
void assign(toml::node& parent, const std::string& part, const toml::node* value) {
  descend(parent, part, value != nullptr);
  const auto index = as_index(part);
  if (toml::table* table = parent.as_table()) {
    table->erase(part);
    if (value != nullptr) table->insert(part, *value);
  } else if (index) {
    const auto position = parent.as_array()->erase(parent.as_array()->cbegin() + *index);
    if (value != nullptr) parent.as_array()->insert(position, *value);
  } else {
    assign(parent.as_array()->front(), part, value);
  }
}

/// Lets source.0 name a single [source], or start the list if the file has none.
void make_list(toml::table& document, const std::string& key) {
  toml::array list;
  if (toml::node* node = document.get(key)) {
    if (!node->is_table()) return;
    list.push_back(std::move(*node->as_table()));
  }
  document.insert_or_assign(key, std::move(list));
}

}  // namespace

toml::table parse_document(std::string_view text, const std::string& file) {
  check_nesting(text, file);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    constexpr std::size_t longest_shown = 100;
    const std::string_view line = line_of(text, error.source().begin.line);
    std::string_view cause = error.description();
    if (cause.starts_with("Error ")) cause.remove_prefix(6);
    Place{message(file, ":", error.source().begin.line)}.refuse(
        "not valid TOML (", cause, "); ", remedy_for(line, cause),
        without_spaces(line).empty() || line.size() > longest_shown ? "" : message("\n    ", line));
  }
}

void apply_override(toml::table& document, std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  const std::string_view key = without_spaces(assignment.substr(0, equals));
  const std::vector<std::string> parts = split_key(key);
  const Place place{message("--set ", key)};
  if (equals == std::string_view::npos || parts.size() > max_nesting || std::ranges::count(parts, "") > 0) {
    place.refuse("expected KEY=VALUE, as in --set mesh.size=0.01");
  }
  place.blame([&] {
    const std::string_view typed = without_spaces(assignment.substr(equals + 1));
    const toml::table value = typed.empty() ? toml::table{} : parse_override_value(typed);
    if (parts.size() > 1 && as_index(parts[1])) make_list(document, parts[0]);

    toml::node* parent = &document;
    for (std::size_t i = 0; i + 1 < parts.size(); ++i) parent = &descend(*parent, parts[i], !typed.empty());
    assign(*parent, parts.back(), value.get("value"));
  });
}

}  // namespace eikomesh
