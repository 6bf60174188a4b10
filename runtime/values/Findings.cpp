#include "runtime/values/Findings.h"

#include "runtime/VariableBits.h"

namespace qopt {

Samples ModelPoint::encoded() const {
  const Encoding &encoding = model.encoded()->encoding;
  Samples own(variableQubits(encoding), 1);
  for (uint32_t qubit = 0;
       const bool bit : encoding.bitsOf(std::vector<int64_t>(values.begin(), values.end())))
    own.write(0, qubit++, bit);
  return withAuxiliaryBits(own, encoding);
}

} // namespace qopt
