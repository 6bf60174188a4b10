#include "driver/report/circuits/CircuitWatcher.h"

#include "driver/CircuitProgram.h"
#include "formats/Text.h"
#include "runtime/Run.h"

#include <filesystem>

namespace qopt::report {
namespace {

PartNames partNamesOf(const tree::Program &program) {
  PartNames names;
  for (const tree::Function &function : program.functions) {
    if (!function.body || function.isClosure || function.parameters.empty() ||
        function.parameters.front()->type != types::recorder)
      continue;
    const std::string name = function.name.substr(function.name.starts_with('_'));
    for (std::vector<const tree::Expression *> open{function.body.get()}; !open.empty();) {
      const tree::Expression &node = *open.back();
      open.pop_back();
      names.emplace(node.location.packed(), name);
      for (const tree::Node &operand : node.operands)
        if (operand)
          open.push_back(operand.get());
    }
  }
  names.erase(Location().packed());
  return names;
}

} // namespace

CircuitWatcher::CircuitWatcher(const Program &program, CommandLine &line)
    : program(program), line(line),
      isWanted(line.drawing != Drawing::None || !line.report.empty() || !line.svgFolder.empty()),
      isUnlimited(line.drawing == Drawing::All) {
  if (isWanted)
    line.run.onCircuit = [this](const Recording &recording, bool isSampled) {
      see(recording, Run::current().openSearches > 0 ? Use::Searched
                     : isSampled                     ? Use::Sampled
                                                     : Use::Simulated);
    };
}

CircuitWatcher::~CircuitWatcher() { line.run.onCircuit = nullptr; }

std::optional<Diagram> CircuitWatcher::ofFile() const {
  // The run has emptied a pipe.
  if (std::error_code ignored;
      !hasCircuit(line) || !std::filesystem::is_regular_file(line.file, ignored))
    return std::nullopt;
  return fileDiagram(readTextFile(line.file), isUnlimited, line.circuitFormat,
                     line.run.isSymbolic ? std::map<std::string, double>() : boundParameters(line));
}

void CircuitWatcher::see(const Recording &recording, Use use) {
  const std::scoped_lock lock(mutex);
  if (use <= best)
    return;
  best = use;
  logical = recording.isImported ? ofFile() : std::nullopt;
  if (logical)
    return;
  logical = logicalDiagram(recording, partNamesOf(program.checkedTree()), use == Use::Sampled,
                           isUnlimited);
  if (use == Use::Searched)
    logical->key.emplace_back("Its angles are the first that a search has tried.");
}

std::vector<Diagram> CircuitWatcher::diagrams() const {
  return logical ? std::vector{*logical} : std::vector<Diagram>();
}

std::vector<Diagram> CircuitWatcher::diagramsFor(const Exported &exported) {
  std::vector<Diagram> both = diagrams();
  if (isWanted && !exported.isIr)
    both.push_back(nativeDiagram(exported, isUnlimited));
  if (exported.twirl + 1 >= exported.twirls.size())
    best = Use::None;
  return both;
}

} // namespace qopt::report
