#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "eikomesh/medium/field.h"

namespace eikomesh {

using Constants = std::map<std::string, double, std::less<>>;

/// Fields that formulas may use by name, as they do x, y and z. None may need a mesh.
using NamedFields = std::map<std::string, Field, std::less<>>;
/// The texts of formulas that have a name.
using NamedFormulas = std::map<std::string, std::string, std::less<>>;

inline constexpr std::size_t max_formula_length = 16'000;

/// A formula in x, y and z, in muparser's syntax with `pi` and `inf`. One that uses no coordinate gives a constant.
/// Throws InputError, naming the character at fault.
Field parse_formula(std::string_view text, const Constants& constants = {}, const NamedFields& fields = {});

/// Writes out each named formula that `text` mentions, once: the named ones must have been written out already.
/// Throws InputError as parse_formula does, and if the result is too long.
std::string write_out(std::string_view text, const NamedFormulas& formulas, const Constants& constants);

/// The coordinates, constants and functions that a formula mentions.
std::vector<std::string> names_in_formula(std::string_view text);

/// Throws InputError unless formulas could use `name` for a constant or a named formula.
void check_constant_name(std::string_view name);

}  // namespace eikomesh
