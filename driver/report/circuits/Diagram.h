#pragma once

#include "core/DynamicSteps.h"
#include "core/Gates.h"
#include "driver/report/Html.h"

namespace qopt::report {

/// A circuit as it is to be drawn, in the terminal or as a picture. Of a large one it keeps the
/// first qubits and the first operations, and counts the rest.
struct Diagram {
  struct Operation {
    enum class Kind : uint8_t {
      Gate,    ///< Its label is on each qubit that is no control.
      Ordered, ///< The same for a gate whose qubits have different roles, so they are numbered.
      Block,   ///< One box around all of its qubits.
      Measurement,
      Section ///< A barrier, whose label names what follows.
    };

    Kind kind = Kind::Gate;
    std::string label;
    std::vector<uint32_t> qubits;
    uint32_t controls = 0; ///< So many of the first qubits.
  };

  /// `qubits` may come in any order, and more than once.
  void setWires(std::vector<uint32_t> qubits);
  bool shows(uint32_t qubit) const;

  void add(Operation operation);
  /// By its name in OpenQASM, which also tells its controls.
  void addGate(const std::string &name, std::vector<uint32_t> qubits,
               const std::vector<std::string> &arguments = {});
  void addRotation(const PauliString &string, const std::string &angle);
  void addMeasurement(uint32_t qubit, const std::string &bit);
  /// Into the bits from 0 up.
  void addFinalMeasurements(std::span<const uint32_t> qubits);
  void addBranch(const BranchStep &branch, const std::string &bit);
  void addSection(std::string label = {});
  /// Such as "2·gamma + π/2", with the names of `parameters`.
  std::string textOf(const Angle &angle) const;

  std::string title;
  bool isUnlimited = false; ///< Nothing is left out, however large it is.
  bool isPhysical = false;  ///< Its qubits are a device's.
  std::vector<std::string> parameters;
  std::vector<uint32_t> wires; ///< Ascending.
  std::vector<Operation> operations;
  std::vector<std::string> key; ///< Says what the names in its labels stand for.
  uint64_t allQubits = 0;
  uint64_t allOperations = 0; ///< Sections do not count.
};

std::string bitName(size_t bit);

/// Folded to so many characters.
std::string textOf(const Diagram &diagram, size_t width);

Html svgOf(const Diagram &diagram);

} // namespace qopt::report
