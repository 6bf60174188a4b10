#include "core/Pauli.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "core/Polling.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

constexpr std::string_view letterNames = "IXZY";

} // namespace

PauliProduct multiply(const PauliString &a, const PauliString &b) {
  PauliProduct product;
  auto left = a.begin();
  auto right = b.begin();
  while (left != a.end() || right != b.end()) {
    if (right == b.end() || (left != a.end() && qubitOf(*left) < qubitOf(*right))) {
      product.string.push_back(*left++);
    } else if (left == a.end() || qubitOf(*right) < qubitOf(*left)) {
      product.string.push_back(*right++);
    } else {
      const uint32_t first = *left & 3;
      const uint32_t second = *right & 3;
      if (first != second) {
        // XY, YZ and ZX give +i; with X = 1, Z = 2, Y = 3 those are the steps down modulo 3.
        product.quarterTurns += (first + 2) % 3 == second % 3 ? 1 : 3;
        product.string.push_back(*left ^ second);
      }
      ++left;
      ++right;
    }
  }
  return product;
}

PauliMasks masksOf(const PauliString &string) {
  PauliMasks masks;
  for (const uint32_t factor : string) {
    masks.x |= uint64_t{factor & 1} << qubitOf(factor);
    masks.z |= uint64_t{factor >> 1 & 1} << qubitOf(factor);
  }
  return masks;
}

Factors supportOf(PauliString string) {
  std::ranges::transform(string, string.begin(), qubitOf);
  return string;
}

bool commute(const PauliString &a, const PauliString &b) {
  return multiply(a, b).quarterTurns % 2 == 0;
}

std::string toString(const PauliString &string) {
  std::vector<std::string> parts;
  for (const uint32_t factor : string)
    parts.push_back(letterNames[factor & 3] + std::to_string(qubitOf(factor)));
  return parts.empty() ? "I" : join(parts, " ");
}

std::optional<PauliString> parsePauliString(std::string_view text) {
  PauliString string;
  if (text == "I")
    return string;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    if (word.empty())
      continue;
    const size_t letter = letterNames.find(word.front(), 1);
    const std::optional<int64_t> qubit = parseInt(word.substr(1));
    if (letter == std::string_view::npos || !qubit || *qubit < 0 || *qubit >= qubitLimit)
      return std::nullopt;
    string.push_back(pauliFactor(static_cast<Pauli>(letter), *qubit));
  }
  std::sort(string.begin(), string.end());
  const auto sameQubit = [](uint32_t a, uint32_t b) { return qubitOf(a) == qubitOf(b); };
  if (string.empty() || std::adjacent_find(string.begin(), string.end(), sameQubit) != string.end())
    return std::nullopt;
  return string;
}

TermSum multiplyPaulis(const TermSum &a, const TermSum &b) {
  checkExpansion(a, b);
  TermSum real;
  TermSum imaginary;
  double largest = 0;
  Polling::Counter work;
  for (const Term &left : a.terms()) {
    for (const Term &right : b.terms()) {
      work.add(left.factors.size() + right.factors.size());
      auto [string, quarterTurns] = multiply(left.factors, right.factors);
      const double weight = left.coefficient * right.coefficient * (quarterTurns & 2 ? -1 : 1);
      largest = std::max(largest, std::abs(weight));
      (quarterTurns & 1 ? imaginary : real).add({std::move(string), weight});
    }
  }
  // Imaginary parts that cancel leave rounding errors, which lie far below this fraction.
  constexpr double rounding = 1e-12;
  for (const Term &term : imaginary.terms())
    if (std::abs(term.coefficient) > rounding * largest)
      throw Error("this product is not Hermitian: it gives " + toString(term.factors) +
                      " an imaginary coefficient",
                  "multiply only operators that commute");
  return real;
}

PauliList::PauliList(std::vector<PauliString> strings) : items(std::move(strings)) {
  for (const PauliString &string : items) {
    boost::hash_combine(hashValue, boost::hash_range(string.begin(), string.end()));
    oneQubit &= string.size() <= 1;
    for (const uint32_t factor : string) {
      qubitCount = std::max(qubitCount, qubitOf(factor) + 1);
      diagonal &= letterOf(factor) == Pauli::Z;
    }
  }
}

std::optional<std::pair<size_t, size_t>> PauliList::findAnticommutingPair() const {
  const auto hasOnlyX = [](const PauliString &string) {
    return std::ranges::all_of(string,
                               [](uint32_t factor) { return letterOf(factor) == Pauli::X; });
  };
  if (diagonal || std::ranges::all_of(items, hasOnlyX))
    return std::nullopt;
  // Only strings that put different letters on one qubit can anticommute.
  std::vector<std::vector<size_t>> users(size_t{qubitCount} * 4);
  Polling::Counter work;
  for (size_t index = 0; index < items.size(); ++index) {
    for (const uint32_t factor : items[index]) {
      for (uint32_t flip = 1; flip < 4; ++flip) {
        work.add(1 + users[factor ^ flip].size());
        for (const size_t earlier : users[factor ^ flip])
          if (!commute(items[earlier], items[index]))
            return std::pair(earlier, index);
      }
      users[factor].push_back(index);
    }
  }
  return std::nullopt;
}

} // namespace qopt
