#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <span>
#include <string_view>

namespace eikomesh {

/// To be called before any work. Throws InputError if an output cannot be written, is one of the inputs or is named
/// twice, be it through links. Leaves nothing on the disk.
void check_outputs(std::span<const std::filesystem::path> outputs, std::span<const std::filesystem::path> inputs = {});

/// Writes beside the target and renames, so that a failure leaves an older file whole and no new one. A link is
/// followed, and a device or a pipe is written in place. The stream is binary and has the classic locale.
/// Throws InputError if the file cannot be created, and Error if writing fails, as on a full disk.
void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Removes what `write_file` has begun and not finished. It is for the handler of a signal that ends the program.
void remove_unfinished_outputs() noexcept;

}  // namespace eikomesh
