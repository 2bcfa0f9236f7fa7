#include <tbb/global_control.h>
#include <tbb/info.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <iostream>
#include <map>
#include <new>

#include "cli/commands.h"
#include "cli/progress_bar.h"
#include "eikomesh/io/output.h"
#include "eikomesh/support/spelling.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace eikomesh::cli {

namespace {

/// The system clears each page that it hands out, which takes a fifth of a large solve. With this, what one stage frees
/// serves the next.
void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
#endif
}

struct Command {
  const char* name;
  Action (*define)(CLI::App&);
};

constexpr std::array commands{
    Command{"solve", define_solve}, Command{"mesh", define_mesh},       Command{"converge", define_converge},
    Command{"table", define_table}, Command{"shading", define_shading}, Command{"info", define_info},
};

struct SharedFlags {
  bool json = false;
  bool quiet = false;
  int threads = 0;
};

void add_shared_flags(CLI::App& app, SharedFlags& flags) {
  const std::string group = "Common options";
  app.add_flag("--json", flags.json, "Print the report as one JSON object")->group(group);
  app.add_flag("-q,--quiet", flags.quiet, "Print no text report and no progress; warnings still go to stderr")
      ->group(group);
  app.add_option("--threads", flags.threads, "Use at most N threads (default: one for each core)")
      ->check(CLI::Range(1, 4096).description(""))
      ->type_name("N")
      ->group(group);
  app.set_version_flag("--version", "eikomesh " EIKOMESH_VERSION, "Print the version")->group(group);
}

/// CLI11 would only list what it did not expect.
void refuse_extras(const CLI::App& app) {
  const std::vector<std::string> extras = app.remaining();
  const auto extra = std::ranges::find_if(extras, [](const std::string& word) { return word != "--"; });
  if (extra == extras.end()) return;
  std::vector<std::string> known;
  if (extra->starts_with('-')) {
    for (const CLI::Option* option : app.get_options()) {
      for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
    }
    throw InputError("unknown option " + *extra + "; " + suggest(extra->substr(0, extra->find('=')), known));
  }
  if (app.get_parent() != nullptr || !app.get_subcommands().empty()) {
    throw InputError("did not expect \"" + *extra +
                     "\"; put quotes round a value with spaces, and -o before an output");
  }
  for (const Command& command : commands) known.emplace_back(command.name);
  throw InputError("unknown command \"" + *extra + "\"; " + suggest(*extra, known));
}

/// Returns false if help or the version was asked for, and has been printed.
bool parse_arguments(CLI::App& app, int argc, char** argv) {
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return false;
  } catch (const CLI::ParseError& error) {
    const std::string command = app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
    throw InputError(std::string(error.what()) + "; see eikomesh " + command + "--help");
  }
  refuse_extras(app);
  if (app.get_subcommands().empty()) throw InputError("a command is needed\n\n" + app.help());
  refuse_extras(*app.get_subcommands()[0]);
  return true;
}

/// A signal that is ignored, as under nohup, stays so.
void leave_nothing_when_stopped() {
  for (const int number : {SIGHUP, SIGINT, SIGTERM}) {
    const auto stop = [](int received) {
      remove_unfinished_outputs();
      std::signal(received, SIG_DFL);
      std::raise(received);
    };
    if (std::signal(number, stop) == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

void run_program(int argc, char** argv) {
  leave_nothing_when_stopped();
  CLI::App app("Solves |sigma^T grad u| = f on unstructured meshes.", "eikomesh");
  app.footer(
      "Example:\n  eikomesh solve meshes/soravia.toml --plot soravia.png\n\n"
      "Exit status: 0 done, 2 bad input or usage, 1 anything else.");
  app.allow_extras()->require_subcommand(0, 1);

  SharedFlags flags;
  std::map<std::string, Action> actions;
  for (const Command& command : commands) {
    CLI::App& subcommand = *app.add_subcommand(command.name)->group("Commands")->footer("");
    actions[command.name] = command.define(subcommand);
    add_shared_flags(subcommand, flags);
  }
  add_shared_flags(app, flags);
  if (!parse_arguments(app, argc, argv)) return;

  keep_freed_memory();
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism,
                                    flags.threads > 0 ? flags.threads : tbb::info::default_concurrency());
  const Report report = [&] {
    ProgressBar bar(!flags.quiet);
    return actions.at(app.get_subcommands()[0]->get_name())(std::ref(bar));
  }();
  if (report.silent) return;

  for (const std::string& warning : report.warnings) std::cerr << "eikomesh: warning: " << printable(warning) << '\n';
  if (flags.json) {
    std::cout << json_of(report) << '\n';
  } else if (!flags.quiet) {
    std::cout << printable(report.text);
  }
  if (!std::cout.flush()) throw Error("the report could not be written to stdout");
}

int fail(int status, std::string_view cause) {
  std::cerr << "eikomesh: error: " << printable(cause) << '\n';
  return status;
}

}  // namespace

}  // namespace eikomesh::cli

int main(int argc, char** argv) {
  using eikomesh::cli::fail;
  try {
    eikomesh::cli::run_program(argc, argv);
    return 0;
  } catch (const eikomesh::InputError& error) {
    return fail(2, error.what());
  } catch (const std::bad_alloc&) {
    return fail(1, "out of memory; use a coarser mesh");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}
