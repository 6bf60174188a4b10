#include "simulators/belief/PathTape.h"

#include "core/Polling.h"

#include <algorithm>
#include <utility>

namespace qopt::belief {
namespace {

/// The factor that one layer adds to a spectrum, by digit.
std::array<Complex, 4> spectrumOf(Coupling coupling) {
  const auto [cosine, sine] = coupling;
  return {(1 + cosine) / 2, Complex(0, -sine / 2), Complex(0, sine / 2), (1 - cosine) / 2};
}

/// The paths through some layers, split by their last digit. Before any layer that digit is 0.
struct Quarters {
  explicit Quarters(uint32_t layers)
      : count(layers > 0 ? 4 : 1), size(pathCount(layers) / count),
        start(shorterPathCount(layers)) {}

  size_t count;
  size_t size;
  size_t start; ///< Where these paths begin, after all shorter ones.
};

/// Row by row, an observable's entries are in the order of the digits that they meet in a trace.
Complex traceOf(const linear::Local &observable, const Transfer &transfer, size_t digit) {
  Complex total = 0;
  for (size_t next = 0; next < 4; ++next)
    total += observable[next] * transfer[4 * next + digit];
  return total;
}

} // namespace

void PathTape::reset(uint32_t newLayers, bool differentiates) {
  layers = newLayers;
  isDifferentiating = differentiates;
  steps.clear();
  blocksInUse = usedOfLast = 0;
}

Complex *PathTape::allocate(size_t count) {
  constexpr size_t cacheLine = 64;
  constexpr size_t perLine = cacheLine / sizeof(Complex);
  constexpr size_t leastBlock = 1 << 12;
  count = (count + perLine - 1) / perLine * perLine;
  if (count >= leastBlock * 16)
    Polling::poll();
  while (blocksInUse == 0 || usedOfLast + count > blocks[blocksInUse - 1].size) {
    if (blocksInUse++ == blocks.size()) {
      const size_t size = std::max(count, leastBlock);
      auto storage = std::make_unique_for_overwrite<double[]>(2 * (size + perLine));
      void *first = storage.get();
      size_t room = (size + perLine) * sizeof(Complex);
      std::align(cacheLine, size * sizeof(Complex), first, room);
      blocks.push_back({std::move(storage), static_cast<Complex *>(first), size});
    }
    usedOfLast = 0;
  }
  return blocks[blocksInUse - 1].first + std::exchange(usedOfLast, usedOfLast + count);
}

PathTape::Vector PathTape::makeVector(size_t count) {
  const Vector vector{allocate(count), isDifferentiating ? allocate(count) : nullptr};
  if (isDifferentiating)
    std::fill_n(vector.slopes, count, 0);
  return vector;
}

PathTape::Vector PathTape::pathWeights(Input<Transfer> transfers, const linear::Local &observable) {
  const Vector all = makeVector(shorterPathCount(layers + 1));
  const Vector result = makeVector(size());
  all.values[0] = 1;
  for (uint32_t layer = 0; layer <= layers; ++layer) {
    const Quarters quarters(layer);
    const Transfer &transfer = transfers.values[layer];
    for (size_t digit = 0; digit < quarters.count; ++digit) {
      const size_t offset = digit * quarters.size;
      const Complex *own = all.values + quarters.start + offset;
      if (layer == layers)
        scale(result.values + offset, own, traceOf(observable, transfer, digit), quarters.size);
      for (size_t next = 0; next < 4 && layer < layers; ++next)
        scale(all.values + shorterPathCount(layer + 1) + next * pathCount(layer) + offset, own,
              transfer[4 * next + digit], quarters.size);
    }
  }
  if (isDifferentiating)
    steps.push_back({Step::Weights, result, all, {}, transfers, {}, &observable});
  return result;
}

void PathTape::undoWeights(const Step &step) const {
  const Vector all = step.left;
  for (uint32_t layer = layers + 1; layer-- > 0;) {
    const Quarters quarters(layer);
    const Transfer &transfer = step.transfers.values[layer];
    Transfer &slopes = step.transfers.slopes[layer];
    for (size_t digit = 0; digit < quarters.count; ++digit) {
      const size_t offset = digit * quarters.size;
      const auto undo = [&](const Complex *later, Complex factor) {
        addScaled(all.slopes + quarters.start + offset, later + offset, factor, quarters.size);
        return dot(all.values + quarters.start + offset, later + offset, quarters.size);
      };
      const Complex byTrace =
          layer == layers ? undo(step.result.slopes, traceOf(*step.observable, transfer, digit))
                          : 0;
      for (size_t next = 0; next < 4; ++next)
        slopes[4 * next + digit] +=
            layer == layers
                ? byTrace * (*step.observable)[next]
                : undo(all.slopes + shorterPathCount(layer + 1) + next * pathCount(layer),
                       transfer[4 * next + digit]);
    }
  }
}

PathTape::Vector PathTape::message(Input<Complex> responses, Input<Coupling, double> couplings) {
  const Vector result = makeVector(size());
  result.values[0] = 1;
  for (uint32_t layer = 0; layer < layers; ++layer)
    addLayer(result.values, responses.values + shorterPathCount(layer),
             couplings.values[layer].cosine, couplings.values[layer].sine, pathCount(layer));
  if (isDifferentiating)
    steps.push_back({Step::Message,
                     result,
                     {const_cast<Complex *>(responses.values), responses.slopes},
                     {},
                     {},
                     couplings});
  return result;
}

void PathTape::undoMessage(const Step &step) const {
  for (uint32_t layer = layers; layer-- > 0;) {
    const size_t count = pathCount(layer);
    const size_t start = shorterPathCount(layer);
    const auto [cosine, sine] = step.couplings.values[layer];
    Complex *own = step.result.slopes;
    // The two middle blocks become their sum and their difference.
    Complex *sum = own + count;
    Complex *gap = own + 2 * count;
    addScaled(sum, gap, 1, count);
    scale(gap, gap, -2, count);
    addScaled(gap, sum, 1, count);
    step.couplings.slopes[layer] += -2 * sine * dot(sum, step.result.values, count).real() -
                                    2 * cosine * dot(gap, step.left.values + start, count).imag();
    addScaled(step.left.slopes + start, gap, {0, sine}, count);
    addScaled(own, sum, cosine, count);
    addScaled(own, own + 3 * count, 1, count);
  }
}

PathTape::Vector PathTape::spectrum(Input<Coupling, double> couplings) {
  const Vector shorter = makeVector(shorterPathCount(layers));
  const Vector result = makeVector(size());
  (layers > 0 ? shorter : result).values[0] = 1;
  for (uint32_t layer = 0; layer < layers; ++layer) {
    Complex *next =
        layer + 1 < layers ? shorter.values + shorterPathCount(layer + 1) : result.values;
    for (const Complex factor : spectrumOf(couplings.values[layer]))
      scale(std::exchange(next, next + pathCount(layer)), shorter.values + shorterPathCount(layer),
            factor, pathCount(layer));
  }
  if (isDifferentiating)
    steps.push_back({Step::Spectrum, result, shorter, {}, {}, couplings});
  return result;
}

void PathTape::undoSpectrum(const Step &step) const {
  for (uint32_t layer = layers; layer-- > 0;) {
    const size_t count = pathCount(layer);
    const size_t start = shorterPathCount(layer);
    const Coupling coupling = step.couplings.values[layer];
    const std::array<Complex, 4> factors = spectrumOf(coupling);
    const std::array<Complex, 4> byAngle{-coupling.sine, Complex(0, -coupling.cosine),
                                         Complex(0, coupling.cosine), coupling.sine};
    const Complex *later =
        layer + 1 < layers ? step.left.slopes + shorterPathCount(layer + 1) : step.result.slopes;
    for (size_t digit = 0; digit < 4; ++digit, later += count) {
      step.couplings.slopes[layer] +=
          (byAngle[digit] * dot(later, step.left.values + start, count)).real();
      addScaled(step.left.slopes + start, later, factors[digit], count);
    }
  }
}

PathTape::Vector PathTape::product(Vector left, Vector right) {
  if (!left.values || !right.values)
    return left.values ? left : right;
  const Vector result = makeVector(size());
  multiply(result.values, left.values, right.values, size());
  if (isDifferentiating)
    steps.push_back({Step::Product, result, left, right});
  return result;
}

PathTape::Vector PathTape::transformed(Vector vector) {
  const Vector result = makeVector(size());
  walsh(result.values, vector.values, size());
  if (isDifferentiating)
    steps.push_back({Step::Transform, result, vector});
  return result;
}

std::span<const PathTape::Vector> PathTape::productsWithoutEach(Vector common,
                                                                std::span<const Vector> vectors,
                                                                std::span<const uint8_t> isWanted) {
  const auto wanted = [](uint8_t flag) { return flag != 0; };
  const size_t first = std::ranges::find_if(isWanted, wanted) - isWanted.begin();
  const size_t end = isWanted.rend() - std::find_if(isWanted.rbegin(), isWanted.rend(), wanted);
  partialProducts.assign(vectors.size(), {});
  for (size_t index = vectors.size(); index-- > first + 1;)
    partialProducts[index - 1] = product(partialProducts[index], vectors[index]);
  for (size_t index = 0; index < vectors.size(); ++index) {
    partialProducts[index] = isWanted[index] ? product(common, partialProducts[index]) : Vector();
    if (index + 1 < end)
      common = product(common, vectors[index]);
  }
  return partialProducts;
}

Complex PathTape::sum(Vector vector) const {
  double real = 0;
  double imaginary = 0;
  for (const Complex value : std::span(vector.values, size())) {
    real += value.real();
    imaginary += value.imag();
  }
  return {real, imaginary};
}

void PathTape::addSumSlope(Vector vector, Complex slope) const {
  for (Complex &entry : std::span(vector.slopes, size()))
    entry += slope;
}

void PathTape::runBackwards() {
  for (; !steps.empty(); steps.pop_back()) {
    const Step &step = steps.back();
    switch (step.kind) {
    case Step::Weights:
      undoWeights(step);
      break;
    case Step::Message:
      undoMessage(step);
      break;
    case Step::Spectrum:
      undoSpectrum(step);
      break;
    case Step::Product:
      addProduct(step.left.slopes, step.result.slopes, step.right.values, size());
      addProduct(step.right.slopes, step.result.slopes, step.left.values, size());
      break;
    case Step::Transform:
      walsh(step.result.slopes, step.result.slopes, size());
      addScaled(step.left.slopes, step.result.slopes, 1, size());
      break;
    }
  }
}

} // namespace qopt::belief
