#include "formats/circuits/CircuitReaders.h"

#include "formats/Detect.h"

#include <algorithm>

namespace qopt::circuits {

std::span<const Format> allFormats() {
  static const std::vector<Format> table{{"qasm", {".qasm", ".qasm2", ".qasm3"}, readQasm},
                                         {"quil", {".quil"}, readQuil},
                                         {"ionq", {".ionq"}, readIonq},
                                         {"pauli-rotations", {}, readPauliRotations},
                                         {"mlir", {".mlir"}},
                                         {"qir", {".ll"}}};
  return table;
}

const Format *findFormat(std::string_view name) {
  const auto found = std::ranges::find(allFormats(), name, &Format::name);
  return found == allFormats().end() ? nullptr : &*found;
}

const Format *detectFormat(const SourceFile &file) {
  const WarningHandler silent = [](const Diagnostic &) {};
  const std::string extension = Detection{file, false, {}, silent}.extension();
  for (const Format &format : allFormats())
    if (std::ranges::count(format.extensions, extension) > 0)
      return &format;
  if (extension == ".qopt")
    return nullptr;
  const std::string start = "\n" + file.text.substr(0, 4096);
  const auto has = [&](std::string_view mark) { return start.find(mark) != std::string::npos; };
  if (has("\nOPENQASM "))
    return findFormat("qasm");
  if (has("\nPRAGMA INITIAL_REWIRING") || has("\nDECLARE ro "))
    return findFormat("quil");
  if (has("\"gateset\""))
    return findFormat("ionq");
  if (has("\nfunc.func ") || has("\n  func.func ") || has("\nmodule attributes"))
    return findFormat("mlir");
  if (has("\ndefine i64 @") || has("\n@c = internal constant"))
    return findFormat("qir");
  // A sum of Z strings is a cost function. As rotations, it would do nothing to |0...0>.
  return isOffDiagonalPauliList(file) ? findFormat("pauli-rotations") : nullptr;
}

} // namespace qopt::circuits
