#include "driver/study/Study.h"

#include "driver/api/Conversion.h"
#include "driver/api/Setup.h"

#include <qopt/study.h>

#include <algorithm>

namespace qopt::v1 {
namespace {

Table tableOf(const studies::Table &own) {
  Table table{own.columns};
  for (const std::vector<studies::Cell> &cells : own.rows)
    std::ranges::transform(cells, std::back_inserter(table.rows.emplace_back()),
                           [](const studies::Cell &cell) {
                             return cell ? std::optional(valueOf(*cell)) : std::nullopt;
                           });
  return table;
}

studies::Request requestFor(const Study &study, const Options &options) {
  if (options.executor)
    throw Error("a study simulates its runs, so it takes no executor");
  studies::Request request = *lineFor(CommandLine::Command::Study, options).study;
  request.program =
      study.program.empty() && !study.programText.empty() ? "<source>" : study.program;
  request.programText = study.programText;
  request.optima = study.optima;
  request.output = study.output;
  const bool statesProblem = !request.program.empty() || options.flags.contains("as");
  for (const auto &[name, problem] : study.instances) {
    if (!statesProblem)
      refuseGraph(problem);
    request.instances.push_back({name, datumOf(problem)});
  }
  for (const auto &[name, values] : study.over)
    std::ranges::transform(values, std::back_inserter(request.sweeps.emplace_back(name).values),
                           datumOf);
  for (const auto &[name, value] : study.arguments)
    request.arguments.emplace_back(name, datumOf(value));
  return request;
}

} // namespace

bool StudyResult::ok() const { return std::ranges::none_of(diagnostics, &Diagnostic::isError); }

StudyResult study(const Study &study, const Options &options) {
  StudyResult result;
  guarded(result.diagnostics, [&] {
    studies::Outcome outcome = studies::perform(
        requestFor(study, options),
        {*Internals::of(options.cancellation), [&](const qopt::Diagnostic &warning) {
           result.diagnostics.push_back(publicly(warning));
         }});
    result.wasCancelled = outcome.wasInterrupted;
    result.rows = tableOf(outcome.rows);
    result.summary = tableOf(outcome.summary);
    result.fits = tableOf(outcome.fits);
    result.figures = std::move(outcome.figures);
    result.text = std::move(outcome.text);
    result.html = std::move(outcome.html);
  });
  return result;
}

} // namespace qopt::v1
