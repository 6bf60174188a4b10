#pragma once

#include "driver/report/circuits/Sources.h"

#include <mutex>

namespace qopt {

struct CommandLine;
class Program;

namespace report {

/// Draws one circuit of a run, if the line asks for drawings, a report or SVG files. That is the
/// first which is sampled outside a `tune`, or else the first which is simulated outside one, or
/// else the first of all.
class CircuitWatcher {
public:
  /// The program and the line must outlive it, and it must outlive the run.
  CircuitWatcher(const Program &program, CommandLine &line);
  ~CircuitWatcher();

  /// The logical circuit, if there was one.
  std::vector<Diagram> diagrams() const;
  /// The same, and the native circuit that was compiled from it. After the last instance of a
  /// twirl, it watches for the next circuit.
  std::vector<Diagram> diagramsFor(const Exported &exported);

private:
  enum class Use : uint8_t { None, Searched, Simulated, Sampled };

  void see(const Recording &recording, Use use);
  std::optional<Diagram> ofFile() const;

  const Program &program;
  CommandLine &line;
  const bool isWanted;
  const bool isUnlimited;
  std::mutex mutex;
  Use best = Use::None;
  std::optional<Diagram> logical;
};

} // namespace report
} // namespace qopt
