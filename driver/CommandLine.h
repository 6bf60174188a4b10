#pragma once

#include "driver/DataProgram.h"
#include "driver/Decode.h"
#include "driver/Program.h"
#include "driver/executor/Connection.h"

namespace qopt {

namespace studies {
struct Request;
}

enum ExitStatus : uint8_t { Done = 0, Fault = 1, WrongUsage = 2, Interrupted = 130 };

/// How much of a circuit is drawn in the terminal.
enum class Drawing : uint8_t { None, Limited, All };

struct CommandLine {
  enum class Command : uint8_t {
    Run,
    Solve,
    Check,
    Explain,
    Export,
    Compile,
    Forecast,
    Decode,
    Format,
    Lsp,
    Report,
    Cancel,
    Test,
    Study
  };

  /// The values of one input, among which `forecast` finds the best.
  struct Sweep {
    std::string input;
    std::vector<std::string> values;
  };

  /// Whether the run ends at a circuit that is compiled for the device.
  bool isForDevice() const { return command == Command::Compile || command == Command::Forecast; }

  Command command = Command::Run;
  std::string file;
  std::optional<DataRequest> data; ///< Set if the file is data, and not a program.
  std::string circuitFormat;       ///< If the user has said that the file is a circuit.
  std::vector<std::pair<std::string, std::string>> assignments;
  bool wantsJson = false;
  bool hasSeed = false;
  RunSettings run;
  CompilerSettings compiler;

  std::string device;
  std::string output;
  const Emitter *format = nullptr;
  bool isFractional = false;
  bool isNoisy = false;
  NoiseSettings noise;
  std::optional<NoiseModel::Kind> noiseModel; ///< If the user has named one.
  uint64_t circuits = 1;
  synthesis::Options synthesis;
  std::optional<Sweep> sweep;

  std::string report;
  std::string svgFolder;
  Drawing drawing = Drawing::None;
  std::vector<std::string> formattedFiles;
  bool onlyChecksFormat = false;

  std::vector<std::string> plugins;
  std::vector<std::string> placedPasses;
  std::string layout;   ///< Numbers with commas, or a file of them.
  std::string lastStep; ///< Of the pipeline.
  bool timesPasses = false;

  ConnectionSettings executor;
  std::string journal;
  bool resumes = false;

  DataFormat exportFormat = DataFormat::Lp;

  std::string manifest;
  std::string counts;
  std::vector<std::string> furtherCounts; ///< More manifests, each followed by its counts.
  std::optional<BitOrder> bitOrder;

  std::vector<std::string> importPath;
  std::vector<std::string> testedPaths;
  std::string testFilter;

  std::shared_ptr<studies::Request> study;
};

/// Help, the version or a usage error, instead of a command.
struct Reply {
  std::string text;
  std::optional<Diagnostic> error;
};

/// Without the program's own name.
std::variant<CommandLine, Reply> parseCommandLine(std::vector<std::string> arguments);

/// An option by its name without dashes, with each value that it is given. A switch has none.
using OptionValues = std::vector<std::pair<std::string, std::vector<std::string>>>;

/// For the APIs, which have no files to name. It reads and checks each value as the flag's would
/// be.
CommandLine commandLineFor(CommandLine::Command command, const OptionValues &options,
                           bool hasData = false);

/// Whether any command takes it, such as "--seed".
bool isFlag(const std::string &flag);

} // namespace qopt
