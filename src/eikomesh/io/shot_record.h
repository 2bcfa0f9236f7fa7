#pragma once

// A finished source as bytes, for the disk and for other ranks. docs/tables.md states the layout, which is stored and
// must not change without a new version of the progress file.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "eikomesh/analysis/table.h"

namespace eikomesh {

/// FNV-1a in 64 bits, which tells accidental changes. Pass a result as `seed` to continue it.
std::uint64_t digest(std::string_view bytes, std::uint64_t seed = 0xcbf29ce484222325);

/// Appends 8 bytes, the least significant first.
void put_word(std::string& bytes, std::uint64_t word);

/// Takes a word off the front. Throws Error if there are too few bytes.
std::uint64_t take_word(std::string_view& bytes);

struct ShotRecord {
  Index source = no_index;
  Shot shot{};
};

std::string encode(const ShotRecord& record);

/// Takes a record off the front. None, and nothing is taken, if it is cut short or damaged.
std::optional<ShotRecord> take_record(std::string_view& bytes);

}  // namespace eikomesh
