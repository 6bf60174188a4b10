#pragma once

#include "core/Circuit.h"
#include "core/Hamiltonian.h"
#include "core/Memory.h"
#include "core/Random.h"
#include "core/Samples.h"
#include "simulators/Usage.h"
#include "simulators/cluster/Cluster.h"
#include "simulators/statevector/KernelCompiler.h"

#include <complex>

namespace qopt {

struct Level {
  double energy = 0;
  double probability = 0;
};

/// Sorts levels, and merges those that differ only by the rounding of the cost's sums.
void mergeLevels(std::vector<Level> &levels, const Hamiltonian &cost);
/// From the probability of each basis state.
std::vector<Level> levelsOf(std::span<const double> probabilities, const Hamiltonian &cost);
/// At the cut after each qubit but the last, from all amplitudes.
std::vector<double> entropiesOf(std::vector<std::complex<double>> amplitudes,
                                const std::function<void()> &poll);
/// Z on each qubit.
PauliList spinStrings(uint32_t qubits);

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
  /// Of each string.
  virtual std::vector<double> means(const PauliList &strings);
  /// Every level of the cost, ascending, even one of probability 0.
  virtual std::vector<Level> distribution(const HamiltonianPtr &cost) = 0;
  virtual std::vector<double> probabilities() = 0;
  /// Without the shots that fail a parity check.
  virtual Samples sample(size_t shots, RandomStream &random) = 0;
  /// In bits, at the cut after each qubit but the last.
  virtual std::vector<double> entropies() = 0;
  /// For each split with parity checks, the probability of passing them after the earlier ones.
  /// There are none without noise.
  virtual std::vector<double> passProbabilities() { return {}; }
  /// The probability that a shot has no error.
  virtual double fidelity() { return 1; }
  /// The derivative of the observable's mean by each scalar argument of the circuit, or nothing
  /// if this simulator cannot differentiate.
  virtual std::optional<std::vector<double>> gradient(const Observable & /*observable*/) {
    return std::nullopt;
  }
};

struct Measurement {
  enum Kind : uint8_t { Means, Samples, Probabilities, Entropy };

  Kind kind = Samples;
  const PauliList *strings = nullptr; ///< Of the means.
};

/// What a simulator offers where it is not sure to be exact.
struct Fallback {
  enum Grade : uint8_t {
    Close,     ///< Only truncation and long cycles cause errors.
    Corrected, ///< Short cycles do too.
    Rough,     ///< It may lose most of the state.
    None
  };

  Grade grade = None;
  double work = 0;
  bool mayBeExact = false; ///< Only truncation stands in the way, and the circuit suits it.
};

struct Estimate {
  double work = 0; ///< Roughly in nanoseconds. Infinite if the result is not sure to be exact.
  std::string description;
  Fallback fallback;
};

/// The limits of a simulation that is tried because it may turn out cheap and exact.
struct Trial {
  /// Throws `NotApplicable` once one is passed.
  void check(double spent, double discarded) const {
    if (spent > work || discarded > discardedWeight)
      throw NotApplicable("this state is too entangled for a quick simulation");
  }

  double work = 0;
  double discardedWeight = 0;
};

/// What a simulator works out once per circuit structure.
class CircuitPlan {
public:
  virtual ~CircuitPlan() = default;
  virtual std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) = 0;
  /// The same without noise.
  virtual std::unique_ptr<SimulatedState> bindIdeal(CircuitArguments arguments) {
    return bind(std::move(arguments));
  }
  /// For a plan whose fallback may be exact.
  virtual std::unique_ptr<SimulatedState> bindOnTrial(CircuitArguments arguments, Trial /*trial*/) {
    return bind(std::move(arguments));
  }
  /// It may throw instead, or as soon as the work is sure to pass the budget.
  virtual Estimate estimate(const Measurement &measurement, const CircuitArguments &arguments,
                            double budget) = 0;
};

/// It must outlive its plans and states.
class Simulator {
public:
  virtual ~Simulator() = default;
  virtual std::string_view name() const = 0;
  /// Throws `NotApplicable` if it does not take such a circuit, or the state will not fit in
  /// memory.
  virtual std::shared_ptr<CircuitPlan> plan(Circuit circuit) = 0;
};

/// For the tensor network too.
struct MpsSettings {
  double truncation = 1e-14; ///< The share of the weight that one cut may drop below the cap.
  std::optional<size_t> maxBond;
  bool isLastResort = false; ///< Nobody asked for it, so it gives up on a hopeless circuit.
};

struct SimulatorSettings {
  Precision precision = Precision::Double;
  unsigned threads = 1;
  /// Bytes of the state that a thread works on in its L2 and L1 caches. 0 suits the host.
  size_t tileBytes = 0;
  size_t blockBytes = 0;
  /// Called now and then, from any thread. It may throw to cancel.
  std::function<void()> poll = [] {};
  MpsSettings mps;
  std::shared_ptr<Usage> usage = std::make_shared<Usage>();
  Cluster *cluster = nullptr; ///< State vectors are spread over it.
  /// The same as `poll`, but every rank must call it at the same point, on the run's own thread.
  std::function<void()> checkpoint = [] {};
  /// Hears how far a simulation has come, on the run's own thread.
  std::function<void(double done, double total)> show = [](double, double) {};
  /// Of the regions that correct belief propagation for short cycles. 0 turns the correction off.
  uint32_t regionQubits = 14;
  /// Whether a `tune` is asking, so that many more calls and their gradients will follow.
  std::function<bool()> isSearching = [] { return false; };
};

/// Generated vector code, cache blocking, threads and symmetry reduction.
std::unique_ptr<Simulator> makeStateVectorSimulator(KernelCompiler &compiler, Memory &memory,
                                                    SimulatorSettings settings);

/// A matrix product state, for circuits that entangle little.
std::unique_ptr<Simulator> makeMpsSimulator(Memory &memory, SimulatorSettings settings);

/// Closed forms for the means after one QAOA layer on a quadratic cost.
std::unique_ptr<Simulator> makeAnalyticSimulator(SimulatorSettings settings);

/// Means, from the past light cone of each string. `inner` simulates the cones.
std::unique_ptr<Simulator> makeLightconeSimulator(std::shared_ptr<Simulator> inner,
                                                  SimulatorSettings settings);

/// Means, by message passing over the paths of a layered circuit. `exact` simulates the regions.
std::unique_ptr<Simulator> makeBeliefSimulator(std::shared_ptr<Simulator> exact, Memory &memory,
                                               SimulatorSettings settings);

/// Means and samples, from a tensor network on the circuit's graph. `exact` simulates the regions.
std::unique_ptr<Simulator> makeNetworkSimulator(std::shared_ptr<Simulator> exact, Memory &memory,
                                                SimulatorSettings settings);

/// Plain scalar code in double precision, which the others are checked against.
std::unique_ptr<Simulator> makeReferenceSimulator(Memory &memory, SimulatorSettings settings);

} // namespace qopt
