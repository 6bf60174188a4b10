#pragma once

#include "simulators/belief/Kernels.h"
#include "simulators/linear/Local.h"

#include <memory>
#include <span>
#include <vector>

// A qubit's path through t cost layers has a digit for each: its ket bit plus twice its bra bit.
// A function of the path is a vector of 4^t numbers, with the latest layer as the highest digit.

namespace qopt::belief {

inline size_t pathCount(uint32_t layers) { return size_t{1} << 2 * layers; }
/// Of all paths through fewer layers.
inline size_t shorterPathCount(uint32_t layers) { return (pathCount(layers) - 1) / 3; }

/// What the one-qubit gates between two cost layers do to a digit: entry `4 next + previous`.
using Transfer = std::array<Complex, 16>;

/// Of the angle theta of a factor's rotation exp(-i theta Z...Z) in one layer.
struct Coupling {
  double cosine = 1; ///< Of 2 theta, as is the sine.
  double sine = 0;
};

/// Numbers that a tape reads, and where it adds the derivatives by them.
template <typename Value, typename Slope = Value>
struct Input {
  const Value *values = nullptr;
  Slope *slopes = nullptr;
};

/// Computes functions of paths, and then runs backwards for the derivatives. Every step is
/// holomorphic, so those are plain transposes.
class PathTape {
public:
  struct Vector {
    Complex *values = nullptr;
    Complex *slopes = nullptr;
  };

  /// Forgets all vectors, and keeps their memory.
  void reset(uint32_t layers, bool isDifferentiating);

  /// A qubit's weight on each path, with `observable` measured after the gates that follow.
  Vector pathWeights(Input<Transfer> transfers, const linear::Local &observable);
  /// A factor's message to one of its qubits, from its responses before each layer.
  Vector message(Input<Complex> responses, Input<Coupling, double> couplings);
  /// The Walsh transform of a factor's phase, as a function of its qubits' joint parity.
  Vector spectrum(Input<Coupling, double> couplings);
  Vector product(Vector left, Vector right);
  Vector transformed(Vector vector);
  /// For each of the vectors, `common` times all the others, or null where that is not wanted.
  std::span<const Vector> productsWithoutEach(Vector common, std::span<const Vector> vectors,
                                              std::span<const uint8_t> isWanted);

  Complex sum(Vector vector) const;
  /// Says that the derivative by the vector's sum is `slope`.
  void addSumSlope(Vector vector, Complex slope) const;
  void runBackwards();

  size_t size() const { return pathCount(layers); }

private:
  struct Step {
    enum Kind : uint8_t { Weights, Message, Spectrum, Product, Transform };

    Kind kind;
    Vector result;
    Vector left; ///< Or the responses, or the vectors of the shorter paths.
    Vector right;
    Input<Transfer> transfers;
    Input<Coupling, double> couplings;
    const linear::Local *observable = nullptr;
  };
  struct Block {
    std::unique_ptr<double[]> storage;
    Complex *first;
    size_t size;
  };

  Complex *allocate(size_t count);
  Vector makeVector(size_t count);
  void undoWeights(const Step &step) const;
  void undoMessage(const Step &step) const;
  void undoSpectrum(const Step &step) const;

  uint32_t layers = 0;
  bool isDifferentiating = false;
  std::vector<Step> steps;
  std::vector<Vector> partialProducts;
  std::vector<Block> blocks;
  size_t blocksInUse = 0;
  size_t usedOfLast = 0;
};

} // namespace qopt::belief
