#pragma once

#include "core/Hamiltonian.h"
#include "core/Random.h"
#include "core/Samples.h"
#include "runtime/Compiler.h"
#include "runtime/Memory.h"

namespace qopt {

struct Level {
  double energy = 0;
  double probability = 0;
};

/// Sorts levels, and merges those that differ only by the rounding of the cost's sums.
void mergeLevels(std::vector<Level> &levels, const Hamiltonian &cost);

/// The observable that gives `weights[k]` on the level of `cost` at `energies[k]`.
struct LevelWeights {
  HamiltonianPtr cost;
  std::vector<double> energies; ///< Ascending.
  std::vector<double> weights;
};

/// The observable that gives `weights[z]` on the basis state z.
struct BasisWeights {
  std::vector<double> weights;
};

using Observable = std::variant<HamiltonianPtr, LevelWeights, BasisWeights>;

/// The state that one call of a circuit prepares. It is simulated when first measured.
/// Hamiltonians must be no wider than the circuit, and costs must be diagonal.
class SimulatedState {
public:
  virtual ~SimulatedState() = default;

  virtual double expect(const HamiltonianPtr &observable) = 0;
  virtual std::vector<double> spins() = 0;
  /// Every level of the cost, ascending, even one of probability 0.
  virtual std::vector<Level> distribution(const HamiltonianPtr &cost) = 0;
  virtual std::vector<double> probabilities() = 0;
  virtual Samples sample(size_t shots, RandomStream &random) = 0;
  /// The derivative of the observable's mean by each scalar argument of the circuit, or nothing
  /// if this simulator cannot differentiate.
  virtual std::optional<std::vector<double>> gradient(const Observable & /*observable*/) {
    return std::nullopt;
  }
};

/// What a simulator works out once per circuit structure.
class CircuitPlan {
public:
  virtual ~CircuitPlan() = default;
  virtual std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) = 0;
  /// How the state is stored and computed, for people.
  virtual std::string describe() const = 0;
};

/// It must outlive its plans and states.
class Simulator {
public:
  virtual ~Simulator() = default;
  virtual std::string_view name() const = 0;
  /// Throws if the circuit's state will not fit in memory.
  virtual std::shared_ptr<CircuitPlan> plan(Circuit circuit) = 0;

  uint64_t circuitRuns = 0;
};

struct SimulatorSettings {
  Precision precision = Precision::Double;
  unsigned threads = 1;
  /// Bytes of the state that a thread works on in its L2 and L1 caches. 0 suits the host.
  size_t tileBytes = 0;
  size_t blockBytes = 0;
  /// Called now and then from the calling thread. It may throw to cancel.
  std::function<void()> poll = [] {};
};

/// Generated vector code, cache blocking, threads and symmetry reduction.
std::unique_ptr<Simulator> makeStateVectorSimulator(Compiler &compiler, Memory &memory,
                                                    SimulatorSettings settings);

/// Plain scalar code in double precision, which the others are checked against.
std::unique_ptr<Simulator> makeReferenceSimulator(Memory &memory, SimulatorSettings settings);

} // namespace qopt
