#include "driver/study/Study.h"
#include "tools/Commands.h"
#include "tools/ProgressLine.h"

#include <iostream>

namespace qopt {

ExitStatus runStudy(const CommandLine &line, const std::atomic<bool> &interrupt, Cluster *cluster) {
  studies::Request request = *line.study;
  request.output = line.output.empty() ? "study.csv" : line.output;
  std::optional<ProgressLine> progress;
  studies::Host host{.interrupt = interrupt,
                     .warn = [&](const Diagnostic &warning) { complain(line, warning); },
                     .cluster = cluster};
  if (ProgressLine::isPossible() && !cluster) {
    ProgressLine &shown = progress.emplace();
    host.warn = [&](const Diagnostic &warning) { shown.print(warning.render()); };
    host.onProgress = [&](size_t done, size_t total) {
      shown.update(
          {Progress::Work::Loop, 0, static_cast<double>(done), static_cast<double>(total)});
    };
  }
  const studies::Outcome outcome = studies::perform(request, host);
  progress.reset();
  std::cout << (line.wantsJson ? toJson(outcome) : outcome.text) << std::flush;
  if (outcome.wasInterrupted)
    return complain(line,
                    {.severity = Severity::Warning,
                     .message = "the study was interrupted",
                     .help = "the same command goes on from here"},
                    Interrupted);
  return outcome.hasOnlyFailures ? complain(line, {.message = "every run has failed"}) : Done;
}

} // namespace qopt
