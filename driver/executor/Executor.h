#pragma once

#include "driver/Export.h"
#include "driver/executor/ChildProcess.h"
#include "driver/executor/Journal.h"
#include "runtime/Backend.h"

namespace qopt {

struct ExecutorSettings {
  std::string command;
  /// Instead of a command: answers one line of the protocol.
  std::function<std::string(const std::string &)> handler;
  double timeout = 600;

  std::string device; ///< These two take the place of the executor's own.
  std::optional<Format> format;
  bool isFractional = false;
  synthesis::Options synthesis;
  CompilerSettings compiler;
  WarningHandler warn;
};

/// Compiles circuits, sends them out in batches, and journals the answers. Those that the journal
/// already has are replayed. docs/hardware.md describes the protocol.
class Executor final : public Backend {
public:
  Executor(ExecutorSettings settings, Journal &journal)
      : settings(std::move(settings)), journal(journal) {}

  /// Starts the executor and learns its device, if that has not been done.
  void connect(const std::function<void()> &poll);
  std::vector<Samples> run(std::span<const Order> orders,
                           const std::function<void()> &poll) override;

private:
  struct Piece {
    std::shared_ptr<const Exported> exported;
    Answer *answer;
  };

  JsonValue ask(const std::string &request, const std::function<void()> &poll);
  void send(std::span<const Piece> batch, const std::function<void()> &poll);
  uint64_t shotsFor(const Piece &piece) const { return std::max(piece.answer->shots, fewestShots); }

  ExecutorSettings settings;
  Journal &journal;
  std::optional<ChildProcess> child;
  std::optional<ExportSettings> target;
  uint64_t requests = 0;

  uint64_t fewestShots = 1;
  uint64_t mostShots = 0;
  uint64_t mostCircuits = 0;
  uint64_t mostBatchShots = 0;
};

} // namespace qopt
