#include "core/Encoding.h"

#include "core/Polling.h"

#include <numeric>

namespace qopt {

std::vector<int64_t> Encoding::decode(std::span<const Code> codes, std::span<const uint64_t> bits) {
  std::vector<int64_t> values;
  values.reserve(codes.size());
  for (const Code &code : codes) {
    int64_t value = code.offset;
    for (size_t bit = 0, qubit = code.firstQubit; bit < code.weights.size(); ++bit, ++qubit)
      if (bits[qubit / 64] >> (qubit % 64) & 1)
        value += code.weights[bit];
    values.push_back(value);
  }
  return values;
}

std::vector<bool> Encoding::bitsOf(std::span<const int64_t> values) const {
  std::vector<bool> bits;
  for (size_t index = 0; const Code &code : codes) {
    int64_t rest = std::abs(values[index++] - code.offset);
    int64_t earlier = std::abs(std::reduce(code.weights.begin(), code.weights.end()));
    bits.resize(code.firstQubit + code.weights.size());
    if (code.scheme == IntegerCode::OneHot) {
      bits[code.firstQubit + rest] = true;
      continue;
    }
    // From the last bit down, each is set only if those before it cannot make up the rest.
    for (size_t bit = code.weights.size(); bit-- > 0;) {
      earlier -= std::abs(code.weights[bit]);
      bits[code.firstQubit + bit] = rest > earlier;
      rest -= rest > earlier ? std::abs(code.weights[bit]) : 0;
    }
  }
  return bits;
}

std::vector<std::string> EncodedModel::qubitNames() const {
  std::vector<std::string> names;
  for (size_t index = 0; index < encoding.codes.size(); ++index) {
    Polling::poll();
    const Variable &variable = model.variables[index];
    for (size_t bit = 0; bit < encoding.codes[index].weights.size(); ++bit)
      names.push_back(variable.name +
                      (variable.kind == VariableKind::Integer ? ":" + std::to_string(bit) : ""));
  }
  for (const Encoding::Treatment &treatment : encoding.treatments)
    for (size_t bit = 0; bit < treatment.slack.weights.size(); ++bit)
      names.push_back(treatment.name + ":slack" + std::to_string(bit));
  for (const Helper &helper : encoding.helpers)
    names.push_back("helper:" + std::to_string(helper.qubit));
  return names;
}

} // namespace qopt
