#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <string>

#include "cli/report.h"

namespace eikomesh::cli {

/// Does a command's work, once the arguments have been parsed. It throws to fail.
using Action = std::function<Report(const Progress&)>;

/// Each of these describes a command and declares its own arguments. main.cpp lists them, and adds the flags that all
/// commands share.
Action define_solve(CLI::App& command);
Action define_mesh(CLI::App& command);
Action define_converge(CLI::App& command);
Action define_table(CLI::App& command);
Action define_shading(CLI::App& command);
Action define_info(CLI::App& command);

}  // namespace eikomesh::cli
