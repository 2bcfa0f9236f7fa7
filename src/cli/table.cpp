#include <algorithm>
#include <cmath>
#include <memory>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/table_ledger.h"
#include "cli/table_ranks.h"
#include "eikomesh/io/csv.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/matrix_market.h"
#include "eikomesh/io/output.h"
#include "eikomesh/io/vtk_writer.h"
#include "eikomesh/support/place.h"
#include "eikomesh/support/stopwatch.h"

namespace eikomesh::cli {

namespace {

struct TableArguments {
  ProblemArguments problem;
  std::string output;
  std::string jacobian;
  std::string derivative = "ray";
  std::string fields;
  bool resume = false;

  std::filesystem::path field_path(Index source) const {
    return std::filesystem::path(fields) / message("source_", source, ".vtu");
  }

  /// Empty if the table goes to a device or a pipe.
  std::string progress_path() const {
    std::error_code unreachable;
    return std::filesystem::is_other(output, unreachable) || output.starts_with("/dev/std") ? "" : output + ".progress";
  }
};

/// Digests each part with its length, so that no two lists run together into the same bytes.
std::uint64_t digest_part(std::string_view part, std::uint64_t sum) {
  std::string length;
  put_word(length, part.size());
  return digest(part, digest(length, sum));
}

/// All but the mesh.
TableIdentity identify_table(const TableArguments& arguments, const Problem& problem) {
  TableIdentity identity{digest(""), digest("")};
  for (const std::filesystem::path& file : problem.input_files()) {
    if (std::filesystem::is_regular_file(file)) {
      identity.inputs = digest_part(read_bytes(file), identity.inputs);
    } else if (arguments.resume) {
      Place{file.string()}.refuse("--resume cannot tell whether a pipe has changed; save it as a file");
    }
  }
  for (const std::string& assignment : arguments.problem.overrides()) {
    identity.options = digest_part(assignment, identity.options);
  }
  identity.options = digest_part(arguments.jacobian.empty()      ? ""
                                 : arguments.derivative == "ray" ? "jacobian"
                                                                 : "scheme",
                                 identity.options);
  identity.options = digest_part(arguments.fields, identity.options);
  return identity;
}

void prepare_field_folder(const TableArguments& arguments, const Problem& problem, Index source_count) {
  std::error_code error;
  std::filesystem::create_directories(arguments.fields, error);
  if (error) Place{arguments.fields}.refuse("the folder for --fields cannot be made: ", error.message());
  for (Index source = 0; source < source_count; ++source) {
    check_outputs(std::vector{arguments.field_path(source)}, problem.input_files());
  }
}

void write_table(const std::string& path, const Table& table, const std::vector<Source>& sources,
                 const std::vector<Receiver>& receivers) {
  write_file(path, [&](std::ostream& out) {
    out << "source,receiver,time\n";
    for (Index source = 0; source < table.source_count; ++source) {
      for (Index receiver = 0; receiver < table.receiver_count; ++receiver) {
        const double time = table.time(source, receiver);
        write_csv_row(out, {sources[source].name, receivers[receiver].name, time < infinity ? time : std::nan("")});
      }
    }
  });
}

/// Adds the number of times of one kind, and warns of them.
void report_gaps(Report& report, const std::string& key, std::string_view cause, const Table& table,
                 const std::vector<Source>& sources, const std::vector<Receiver>& receivers, bool (*is_gap)(double)) {
  const auto count = std::ranges::count_if(table.times, is_gap);
  report.json[key] = count;
  if (count == 0) return;
  const auto first = std::ranges::find_if(table.times, is_gap) - table.times.begin();
  const Receiver& receiver = receivers[first % table.receiver_count];
  report.warnings.push_back(message(count, " of ", table.times.size(), " times are left empty because ", cause,
                                    "; the first is from source \"", sources[first / table.receiver_count].name,
                                    "\" to receiver \"", receiver.name, "\" at ", receiver.point));
}

/// One rank's part in a table. Only the root has a ledger and outputs.
class TableRun {
 public:
  TableRun(const TableArguments& arguments, Ranks& ranks, const Progress& progress)
      : arguments_(arguments), ranks_(ranks), progress_(progress), problem_(arguments.problem.load()) {}

  Report run() {
    check_request();
    TableIdentity identity = identify_table(arguments_, problem_);
    Report report{.warnings = problem_.warnings()};
    if (problem_.adapts())
      report.warnings.emplace_back("all sources of a table share one mesh, so [adapt] is not used");

    progress_("meshing", 0);
    Stopwatch watch;
    const Mesh mesh = problem_.mesh(&report.warnings);
    const double mesh_seconds = watch.lap();

    progress_("solving", 0);
    identity.mesh = digest(mesh);
    sources_ = problem_.sources(mesh);
    const std::vector<Index> share = share_out(identity);
    const std::size_t resumed = sources_.size() - left_;
    const Solver solver = problem_.solver(mesh);
    solve_share(solver, share);
    if (!ranks_.is_root()) return {.silent = true};
    const double solve_seconds = watch.lap();

    progress_("writing", 0);
    report_counts(report, mesh);
    report.json["scheme"] = scheme_name(solver.scheme());
    report.line("scheme", "{}", scheme_name(solver.scheme()));
    write_results(solver, resumed, report);
    const double write_seconds = watch.lap();
    report.json["seconds"] = {{"mesh", mesh_seconds}, {"solve", solve_seconds}, {"write", write_seconds}};
    report.line("seconds", "mesh {:.3f}, solve {:.3f}, write {:.3f}", mesh_seconds, solve_seconds, write_seconds);
    outputs_->report_written(report);
    return report;
  }

 private:
  void check_request() {
    problem_.require_sources();
    if (problem_.receivers().empty() && arguments_.fields.empty()) {
      Place{problem_.path().string()}.refuse("a table needs receivers; add [receivers] with points or a file");
    }
    if (!ranks_.is_root()) return;
    outputs_.emplace(std::vector{arguments_.output, arguments_.jacobian}, problem_.input_files());
    const std::filesystem::path saved = arguments_.progress_path();
    if (!saved.empty()) {
      check_outputs(std::vector{saved}, problem_.input_files());
    } else if (arguments_.resume) {
      throw InputError("--resume needs -o to name a file, beside which the progress is kept");
    }
    ledger_.emplace(saved);
  }

  /// Agrees with the other ranks on the sources that are left, and deals them out in turn.
  std::vector<Index> share_out(const TableIdentity& identity) {
    const std::vector<std::uint64_t> own{identity.inputs, identity.options, identity.mesh};
    if (ranks_.from_root(own) != own) {
      Place{problem_.path().string()}.refuse("the problem differs from that of rank 0; give all ranks the same files");
    }
    std::vector<std::uint64_t> missing;
    if (ranks_.is_root()) {
      const auto count = static_cast<Index>(sources_.size());
      if (!arguments_.fields.empty()) prepare_field_folder(arguments_, problem_, count);
      ledger_->open(identity, count, problem_.receivers().size(), arguments_.resume);
      for (Index source = 0; source < count && !arguments_.fields.empty(); ++source) {
        if (!std::filesystem::exists(arguments_.field_path(source))) ledger_->forget(source);
      }
      for (const Index source : ledger_->missing()) missing.push_back(source);
    }
    missing = ranks_.from_root(std::move(missing));
    left_ = missing.size();
    std::vector<Index> share;
    for (std::size_t i = ranks_.rank(); i < missing.size(); i += ranks_.count()) {
      share.push_back(static_cast<Index>(missing[i]));
    }
    return share;
  }

  void solve_share(const Solver& solver, const std::vector<Index>& share) {
    std::vector<Point> receivers;
    for (const Receiver& receiver : problem_.receivers()) receivers.push_back(receiver.point);
    TableOptions options{.derivative = derivative_from_name(arguments_.derivative)};
    if (!arguments_.fields.empty()) {
      options.on_field = [&](Index source, const Solution& solution) {
        write_vtu(arguments_.field_path(source), solver.mesh(), solution);
      };
    }
    const auto take = [&](Index source, Shot shot) {
      if (!ranks_.is_root()) return ranks_.send_to_root(encode({source, std::move(shot)}));
      record({source, std::move(shot)});
      collect(false);
    };
    Place{problem_.path().string()}.blame(
        [&] { shoot_each(solver, sources_, share, receivers, !arguments_.jacobian.empty(), take, options); });
    if (ranks_.is_root()) collect(true);
  }

  void record(ShotRecord finished) {
    ledger_->record(std::move(finished));
    progress_("solving", 1 - static_cast<double>(--left_) / sources_.size());
  }

  /// Records what the other ranks have sent, or with `wait`, all that is left.
  void collect(bool wait) {
    while (left_ > 0) {
      const std::optional<std::string> bytes = ranks_.receive(wait);
      if (!bytes) return;
      std::string_view rest = *bytes;
      std::optional<ShotRecord> finished = take_record(rest);
      if (!finished) throw Error("a message from another rank is damaged");
      record(std::move(*finished));
    }
  }

  void write_results(const Solver& solver, std::size_t resumed, Report& report) {
    const std::vector<Receiver>& receivers = problem_.receivers();
    Table table;
    for (const Shot& shot : ledger_->shots()) table.append(shot);
    report.warnings.insert(report.warnings.end(), table.warnings.begin(), table.warnings.end());
    report.json["sources"] = sources_.size();
    report.json["receivers"] = receivers.size();
    report.json["resumed"] = resumed;
    report.json["ranks"] = ranks_.count();
    report.line("table", "{} x {} (sources x receivers)", sources_.size(), receivers.size());
    if (arguments_.resume) report.line("resumed", "{} of {} sources were saved", resumed, sources_.size());
    if (ranks_.count() > 1) report.line("ranks", "{}", ranks_.count());
    report_gaps(report, "outside", "the receiver is outside the mesh", table, sources_, receivers,
                [](double time) { return std::isnan(time); });
    report_gaps(report, "unreached", "no path arrives", table, sources_, receivers,
                [](double time) { return time == infinity; });

    if (!arguments_.jacobian.empty()) {
      const RateLayout layout = jacobian_layout(solver, derivative_from_name(arguments_.derivative));
      const Jacobian jacobian = assemble_jacobian(ledger_->shots(), layout.count);
      write_matrix_market(arguments_.jacobian, jacobian);
      report.json["jacobian"] = {{"rows", jacobian.rows()},
                                 {"columns", jacobian.cols()},
                                 {"entries", jacobian.nonZeros()},
                                 {"derivative", arguments_.derivative},
                                 {"by", layout.field},
                                 {"on", layout.items}};
      report.line("jacobian", "{} x {}, {} entries, by {} on {}", jacobian.rows(), jacobian.cols(), jacobian.nonZeros(),
                  layout.field, layout.items);
    }
    if (!arguments_.fields.empty()) {
      report.json["fields"] = arguments_.fields;
      report.line("fields", "{}", (std::filesystem::path(arguments_.fields) / "source_*.vtu").string());
    }
    write_table(arguments_.output, table, sources_, receivers);
    ledger_->close();
  }

  const TableArguments& arguments_;
  Ranks& ranks_;
  const Progress& progress_;
  Problem problem_;
  std::vector<Source> sources_;
  std::optional<Outputs> outputs_;
  std::optional<Ledger> ledger_;
  std::size_t left_ = 0;  ///< Sources that are not yet in the ledger.
};

}  // namespace

Action define_table(CLI::App& command) {
  command.description("Solve for each source alone, and write its time to each receiver");
  command.footer(
      "Examples:\n  eikomesh table meshes/cross-well.toml -o times.csv --jacobian jacobian.mtx\n"
      "  mpirun -n 2 eikomesh table meshes/cross-well.toml -o times.csv --resume");
  const auto arguments = std::make_shared<TableArguments>();
  arguments->problem.add_to(command);
  add_output(command, "-o,--output", arguments->output, "The table, with the columns source, receiver and time",
             {".csv"})
      ->required();
  add_output(command, "--jacobian", arguments->jacobian, "Write d time / d f for each row and cell", {".mtx"});
  command
      .add_option("--derivative", arguments->derivative,
                  "The Jacobian's: ray (the default), or scheme, which is by the field as given")
      ->check(CLI::IsMember({"ray", "scheme"}).description(""))
      ->type_name("KIND")
      ->needs("--jacobian");
  command.add_option("--fields", arguments->fields, "Keep each source's field in this folder")->type_name("FOLDER");
  command.add_flag("--resume", arguments->resume, "Go on from the sources that an interrupted run has saved");
  return [arguments](const Progress& progress) {
    Ranks ranks;
    try {
      return TableRun(*arguments, ranks, progress).run();
    } catch (const std::exception& error) {
      ranks.end_job(error);
      throw;
    }
  };
}

}  // namespace eikomesh::cli
