#include "tools/Reporting.h"

#include "driver/report/Report.h"
#include "formats/Files.h"
#include "formats/Text.h"
#include "tools/Commands.h"

#include <filesystem>
#include <iostream>
#include <sys/ioctl.h>
#include <unistd.h>

namespace qopt {
namespace {

namespace fs = std::filesystem;

size_t terminalWidth() {
  constexpr size_t inPipe = 100;
  const char *variable = std::getenv("COLUMNS");
  if (const int64_t columns = parseInt(variable ? variable : "").value_or(0); columns > 0)
    return columns;
  winsize window{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 ? window.ws_col
                                                                             : inPipe;
}

void prepareFolder(const std::string &folder) {
  std::error_code failure;
  fs::create_directories(folder, failure);
  if (failure)
    throw Error("cannot make the folder " + quote(folder) + ": " + failure.message());
  requireWritable(fs::path(folder) / "figure.svg");
}

std::vector<OutputFile> filesOf(const report::Report &drawn, const CommandLine &line) {
  std::vector<OutputFile> files;
  if (!line.report.empty())
    files.push_back({line.report, drawn.html()});
  if (line.svgFolder.empty())
    return files;
  for (const auto &[name, svg] : drawn.page.pictures())
    files.push_back({fs::path(line.svgFolder) / (name + ".svg"), svg});
  if (drawn.page.pictures().empty())
    complain(line, {.severity = Severity::Warning,
                    .message = "there is nothing to draw, so no SVG file is written"});
  return files;
}

} // namespace

bool wantsReport(const CommandLine &line) {
  return !(line.run.cluster && line.run.cluster->rank > 0) &&
         !(line.report.empty() && line.svgFolder.empty());
}

void claimReport(Outputs &outputs, const CommandLine &line) {
  if (wantsReport(line) && !line.svgFolder.empty())
    prepareFolder(line.svgFolder);
  if (wantsReport(line) && !line.report.empty())
    outputs.claim(line.report);
}

void writeReport(const Outputs &outputs, const CommandLine &line, const std::string &document) {
  if (!wantsReport(line))
    return;
  std::vector<OutputFile> files = filesOf(report::Report({line.file, document}), line);
  std::erase_if(files, [&](const OutputFile &file) { return outputs.isInput(file.path); });
  writeFiles(files);
}

std::string drawingsFor(const CommandLine &line, std::span<const report::Diagram> diagrams) {
  if (line.drawing == Drawing::None)
    return {};
  return diagrams.empty() ? "\nThere is no circuit to draw.\n"
                          : report::textOf(diagrams, terminalWidth());
}

ExitStatus drawReport(CommandLine &line) {
  if (line.report.empty() && line.svgFolder.empty() && line.drawing == Drawing::None)
    line.report = fs::path(line.file).replace_extension(".html");
  const report::Report drawn(readTextFile(line.file), line.drawing == Drawing::All);
  if (line.drawing != Drawing::None && drawn.circuits.empty())
    throw Error(Diagnostic{.place = {line.file},
                           .message = "this file holds no drawing of a circuit",
                           .help = "run or compile with --draw, or give the circuit's own file"});
  if (!line.svgFolder.empty())
    prepareFolder(line.svgFolder);
  const std::vector<OutputFile> files = filesOf(drawn, line);
  for (const OutputFile &file : files) {
    if (std::error_code ignored; fs::equivalent(line.file, file.path, ignored))
      throw Error("writing " + quote(file.path) + " would destroy the input",
                  "give another name after -o or --svg");
    requireWritable(file.path);
  }
  writeFiles(files);
  for (const OutputFile &file : files)
    std::cout << printable(file.path) << '\n';
  const std::string drawings = drawingsFor(line, drawn.circuits);
  std::cout << std::string_view(drawings).substr(files.empty());
  return Done;
}

} // namespace qopt
