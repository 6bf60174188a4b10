#pragma once

#include "simulators/graph/Bethe.h"
#include "simulators/graph/Regions.h"

namespace qopt::graph {

/// Estimates of the errors that are left in the expectation values of a list of strings.
class ResidualErrors {
public:
  enum Cause : uint8_t { RegionSize, MissedCycles, Uncorrected };

  /// A signed error of one string.
  struct Entry {
    uint32_t string;
    double value;
    double multiplicity = 1; ///< It stands for so many strings.
    double cycleRatio = 1;   ///< The string feels so many times the cycles that gave the value.
  };

  void add(Cause cause, Entry entry) { byCause[cause].push_back(entry); }
  double ofSum(std::span<const double> weights) const;
  double largest() const;

private:
  std::array<std::vector<Entry>, 3> byCause;
};

/// Corrects the Bethe values of some strings for short cycles. The part of the circuit on a region
/// around each qubit is simulated both exactly and in the Bethe approximation, and the difference
/// is added to the terms on that qubit.
class CycleCorrection {
public:
  CycleCorrection(const BetheModel &model, std::vector<double> strengths, PauliList strings,
                  Simulator &exact, const SimulatorSettings &settings);

  ResidualErrors correct(const CircuitArguments &arguments, std::span<double> means) const;
  void correctGradient(const CircuitArguments &arguments, std::span<const double> weights,
                       std::span<double> gradient) const;

  const std::vector<double> strengths;
  const PauliList strings;

private:
  /// The circuit on one region, and the strings that are measured there.
  struct Part {
    Sourcing sourcing;
    std::shared_ptr<CircuitPlan> exact;
    std::unique_ptr<BetheModel> bethe;
    std::shared_ptr<const PauliList> own;
    std::vector<uint32_t> positions; ///< Of those among all strings.
    double coverage = 1;             ///< The share of the nearby cycles' weight that it holds.
  };

  Part partOn(const std::vector<uint32_t> &qubits, uint32_t centre) const;
  std::vector<uint32_t> chooseCorrected(const RegionFinder &finder);
  void chooseProbes(const RegionFinder &finder, std::vector<uint32_t> centres);
  /// For each part and string of it, the exact value less the Bethe value.
  std::vector<std::vector<double>> differencesOf(std::span<const Part> parts,
                                                 const CircuitArguments &arguments) const;

  const BetheModel &model;
  Simulator &exact;
  const SimulatorSettings &settings;
  std::vector<std::vector<const Instruction *>> instructionsFrom; ///< By their first qubit.
  std::vector<std::vector<uint32_t>> stringsOn;

  std::vector<Part> correcting;
  std::vector<Part> smaller;    ///< For each of those, to see how far the correction has converged.
  std::vector<Part> probes;     ///< Around a sample of the qubits that get no correction.
  std::vector<uint32_t> shares; ///< For each string, the number of parts that correct it.
  double probeMultiplicity = 1;
  /// For strings whose cycles are too long for any region, their weight.
  std::vector<std::pair<uint32_t, double>> unreached;
};

} // namespace qopt::graph
