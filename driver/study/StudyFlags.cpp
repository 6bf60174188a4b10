#include "core/Numbers.h"
#include "driver/Flags.h"
#include "driver/study/Qoblib.h"
#include "driver/study/Request.h"
#include "formats/Reading.h"

#include <set>

namespace qopt::flags {
namespace {

/// The help lists them apart, and no row gets them.
constexpr const char *ownGroup = "Of the study";

void addPlanOptions(CLI::App &command, studies::Request &request) {
  addOption(command, "--over", "NAME=VALUES",
            "Run each value of: method, seed, an argument, an input or a flag",
            "up to 1000 values, such as p=1..=5 or method=qaoa,anneal",
            [&request](const std::string &text) {
              const std::optional<CommandLine::Sweep> sweep = sweepIn(text);
              if (!sweep)
                return false;
              std::vector<Datum> &values = request.sweeps.emplace_back(sweep->input).values;
              for (const std::string &value : sweep->values)
                values.push_back({value});
              return true;
            })
      ->take_all();
  addOption(command, "--seeds", "N", "Repeat each run with so many seeds, from --seed or 1 upwards",
            "a whole number from 1 to a million", [&request](const std::string &text) {
              request.seeds = parseInt(text).value_or(0);
              return request.seeds >= 1 && request.seeds <= 1'000'000;
            });
  command.add_flag("--retry", request.retries, "Run again the journal's rows that have failed");
}

void addOptimaOptions(CLI::App &command, studies::Request &request) {
  CLI::Option *table =
      command.add_option("--optima", request.optimaFile, "A table of files and their optima")
          ->type_name("FILE");
  command.add_option("--optima-column", request.optimaColumn, "Where that table has the optima")
      ->type_name("NAME")
      ->needs(table);
  addOption(command, "--optima-time", "SECONDS",
            "That the method best gets for each other optimum; the default is 5", "a number from 0",
            [&request](const std::string &text) {
              request.optimaSeconds = parseReal(text).value_or(-1);
              return request.optimaSeconds >= 0;
            });
}

void addSummaryOptions(CLI::App &command, studies::Request &request) {
  const auto addNames = [&](const char *flag, std::vector<std::string> &names, const char *help) {
    command.add_option(flag, names, help)->type_name("NAME")->allow_extra_args(false);
  };
  addNames("--average-over", request.pooled, "Count the values of this --over as instances");
  addNames("--plot", request.plotted, "Draw this column instead of the usual ones");
  addNames("--fit", request.fitted, "Fit this column's growth, instead of the time to solution's");
  command.add_option("--size", request.size, "The column to fit against; the default is variables")
      ->type_name("NAME");
}

void addQoblibOptions(CLI::App &command, studies::Request &request) {
  CLI::Option *folder =
      command.add_option("--qoblib", request.qoblibFolder, "Write QOBLIB's submission files there")
          ->type_name("FOLDER");
  addOption(command, "--qoblib-field", "COLUMN=TEXT", "Fills a column of the submission",
            "one of QOBLIB's columns, as in 'Submitter=Ada Lovelace'",
            [&request](const std::string &text) {
              const size_t sign = text.find('=');
              const auto *column =
                  std::ranges::find(studies::qoblibColumns, lowered(text.substr(0, sign)), lowered);
              if (sign == std::string::npos || column == studies::qoblibColumns.end())
                return false;
              request.qoblibFields[std::string(*column)] = text.substr(sign + 1);
              return true;
            })
      ->take_all()
      ->needs(folder);
  addChoice<bool>(command, "--qoblib-solution",
                  "What a solution file lists; the default is nodes with --as mis",
                  {{"nodes", true}, {"variables", false}},
                  [&request](bool listsNodes) { request.qoblibListsNodes = listsNodes; })
      ->needs(folder);
}

} // namespace

CLI::App &addStudyCommand(CLI::App &app, CommandLine &line) {
  CLI::App &command = *app.add_subcommand(
      "study", "Run methods or a program over files, settings and seeds, and compare them");
  command.callback([&line] { line.command = CommandLine::Command::Study; });
  studies::Request &request = *(line.study = std::make_shared<studies::Request>());
  command
      .add_option_function<std::vector<std::string>>(
          "files",
          [&request](const std::vector<std::string> &paths) {
            for (const std::string &path : paths)
              if (!lowered(path).ends_with(".qopt"))
                request.instances.push_back({path, {path}});
              else if (!std::exchange(request.program, path).empty())
                throw CLI::ValidationError("a study runs one program, but " + quote(path) +
                                           " is a second one");
          },
          "Data files, a .qopt program, or a program and the files for its graph or model")
      ->required()
      ->type_name("FILE");
  const std::string usualGroup = command.option_defaults()->get_group();
  command.option_defaults()->group(ownGroup);
  command
      .add_option("-o,--output", line.output,
                  "The table, beside which all else goes; the default is study.csv")
      ->type_name("FILE.csv");
  addPlanOptions(command, request);
  addOptimaOptions(command, request);
  addSummaryOptions(command, request);
  addQoblibOptions(command, request);
  command.option_defaults()->group(usualGroup);
  return command;
}

void finishStudy(const CLI::App &command, CommandLine &line, const std::string &method) {
  studies::Request &request = *line.study;
  request.importPath = line.importPath;
  request.workers = line.run.threads;
  if (line.hasSeed)
    request.firstSeed = line.run.seed;
  if (!method.empty())
    request.sweeps.insert(request.sweeps.begin(), {"method", {{method}}});
  for (const auto &[name, text] : line.assignments)
    request.arguments.emplace_back(name, Datum{text});
  const std::set<std::string> taken{"files", "import-path", "json",   "method",
                                    "seed",  "set",         "threads"};
  for (const CLI::Option *option : command.get_options())
    if (option->count() > 0 && option->get_group() != ownGroup &&
        !taken.contains(option->get_single_name()))
      request.flags.emplace_back(option->get_single_name(), option->results());
  line = {.command = line.command,
          .wantsJson = line.wantsJson,
          .output = line.output,
          .study = line.study};
}

} // namespace qopt::flags
