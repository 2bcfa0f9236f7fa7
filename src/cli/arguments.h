#pragma once

// Arguments that several commands take.

#include <CLI/CLI.hpp>
#include <filesystem>
#include <string>
#include <vector>

#include "cli/report.h"
#include "eikomesh/plot/plot.h"
#include "eikomesh/problem/problem.h"

namespace eikomesh::cli {

/// PROBLEM and --set.
class ProblemArguments {
 public:
  void add_to(CLI::App& command);
  Problem load() const;
  const std::vector<std::string>& overrides() const { return overrides_; }

  /// The problem's name with this extension, in the current folder.
  std::string default_output(std::string_view extension) const;

 private:
  std::string path_;
  std::vector<std::string> overrides_;
};

/// An option that names a file to write. Its extension must be one of these, unless it is a device or a pipe.
CLI::Option* add_output(CLI::App& command, const std::string& flags, std::string& path, const std::string& description,
                        const std::vector<std::string>& extensions);

/// The files that a command is about to write. Empty paths are outputs that were not asked for.
class Outputs {
 public:
  /// Throws InputError if one cannot be written, or would replace an input.
  Outputs(std::vector<std::string> paths, const std::vector<std::filesystem::path>& inputs);

  /// Adds the list "outputs".
  void report_written(Report& report) const;

 private:
  std::vector<std::string> paths_;
};

/// --plot and the flags that shape the picture.
class PlotArguments {
 public:
  void add_to(CLI::App& command);

  /// Empty if no picture is wanted.
  const std::string& path() const { return path_; }

  /// Throws InputError for a flag that cannot be read, or that does not suit the problem's mesh.
  PlotOptions options(const Problem& problem) const;
  PlotOptions options(std::string title, int dimension) const;

 private:
  std::string path_;
  std::string slice_;
  std::vector<double> view_;
  PlotOptions options_;
};

}  // namespace eikomesh::cli
