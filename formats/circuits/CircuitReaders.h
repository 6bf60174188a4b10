#pragma once

#include "formats/circuits/ParsedCircuit.h"

namespace qopt::circuits {

// A new format is a file, a declaration here, and a row in CircuitReaders.cpp.
using Reader = ParsedCircuit(const SourceFile &file, const ParameterValues &values,
                             const WarningHandler &warn);

/// OpenQASM 2 and 3, with the gates of Qiskit, pytket, Quantinuum and Braket.
Reader readQasm;
Reader readQuil;
Reader readIonq;
/// Each term c P of a sum of Pauli strings, in its order, as exp(-i c P).
Reader readPauliRotations;
bool isOffDiagonalPauliList(const SourceFile &file);
/// As Qiskit's `SparsePauliOp.from_list` takes them. Clifford gates become rotations too.
std::string writePauliRotations(const synthesis::RotationList &list);

struct Format {
  std::string_view name;
  std::vector<std::string_view> extensions;
  Reader *read = nullptr; ///< Null for the two that need MLIR or LLVM, which the driver reads.
};

std::span<const Format> allFormats();
const Format *findFormat(std::string_view name);
/// By the extension, or else by how the text starts. Null if it is no circuit.
const Format *detectFormat(const SourceFile &file);

} // namespace qopt::circuits
