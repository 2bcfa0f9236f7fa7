#pragma once

// Files that another file leads to.

#include <filesystem>
#include <string>

#include "eikomesh/io/formats/vtk_dataset.h"

namespace eikomesh::io {

/// The file with another extension, in the letter case of the first one's.
std::filesystem::path sibling_file(const std::filesystem::path& path, std::string extension);

/// One that a file names, relative to that file. Throws InputError unless it is a plain file on this machine.
std::filesystem::path named_file(const std::filesystem::path& path, const std::string& name);

/// Either of VTK's formats, with the pieces that a parallel file names.
VtkDataset read_vtk(const std::filesystem::path& path, std::string bytes, Warnings* warnings);

}  // namespace eikomesh::io
