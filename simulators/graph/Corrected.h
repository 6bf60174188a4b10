#pragma once

#include "simulators/Termwise.h"
#include "simulators/graph/CycleCorrection.h"

#include <list>

namespace qopt::graph {

/// The plan of a simulator that corrects a Bethe model for cycles, and states its error.
class CorrectedPlan : public CircuitPlan, public std::enable_shared_from_this<CorrectedPlan> {
public:
  /// Whether no light cone of these strings has a cycle.
  bool isTreeLike(const PauliList &strings);
  /// Whether some cycle is short enough for a region to correct it.
  bool hasShortCycles() const;
  /// Valid until the next call.
  const CycleCorrection &correctionFor(const PauliList &strings, const BoundRotations &rotations);
  virtual const BetheModel &model() const = 0;

  const SimulatorSettings &settings;

protected:
  /// `exact` simulates the regions.
  CorrectedPlan(Simulator &exact, const SimulatorSettings &settings)
      : settings(settings), exact(exact) {}

private:
  Simulator &exact;
  std::list<std::pair<PauliList, bool>> treeLike;
  std::list<CycleCorrection> corrections;
};

class CorrectedState : public TermwiseState {
public:
  double expect(const HamiltonianPtr &observable) override;
  std::vector<double> means(const PauliList &strings) override;
  std::optional<std::vector<double>> gradient(const Observable &observable) override;

protected:
  CorrectedState(std::string_view simulator, std::shared_ptr<CorrectedPlan> plan,
                 CircuitArguments arguments);

  /// Simulates the circuit on the first call.
  virtual BetheState &simulated() = 0;

  const std::shared_ptr<CorrectedPlan> plan;
  const BoundRotations rotations;

private:
  struct Measured {
    std::vector<double> means;
    std::optional<ResidualErrors> cycleErrors; ///< Unless no light cone has a cycle.
    std::vector<double> truncationErrors;
  };

  Measured measure(const PauliList &strings);
};

template <typename Plan>
class CorrectedSimulator final : public Simulator {
public:
  CorrectedSimulator(std::string_view label, std::shared_ptr<Simulator> exact, Memory &memory,
                     SimulatorSettings settings)
      : label(label), exact(std::move(exact)), memory(memory), settings(std::move(settings)) {}

  std::string_view name() const override { return label; }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override {
    return std::make_shared<Plan>(std::move(circuit), *exact, memory, settings);
  }

private:
  std::string_view label;
  std::shared_ptr<Simulator> exact;
  Memory &memory;
  SimulatorSettings settings;
};

} // namespace qopt::graph
