#include "core/Polling.h"
#include "formats/emit/Writers.h"
#include "synthesis/Decompose.h"

#include <algorithm>
#include <bit>
#include <set>

// QIR 2 in the base profile: one entry point whose four blocks initialise, apply gates, measure,
// and record the bits from 0 up.

namespace qopt::emitters {
namespace {

std::string pointer(uint64_t id) {
  return id == 0 ? "ptr null" : "ptr inttoptr (i64 " + std::to_string(id) + " to ptr)";
}

/// By its bits, since LLVM refuses a decimal that it cannot represent exactly.
std::string real(double value) {
  std::string digits(16, '0');
  for (auto bits = std::bit_cast<uint64_t>(value); char &digit : digits)
    digit = "0123456789ABCDEF"[(bits = std::rotl(bits, 4)) & 15];
  return "double 0x" + digits;
}

std::string functionOf(GateKind kind) {
  return "@__quantum__qis__" + std::string(infoOf(kind).spellings.qir);
}

std::string labelOf(const std::string &name) {
  return "@" + name + " = internal constant [" + std::to_string(name.size() + 1) + " x i8] c\"" +
         name + "\\00\"\n";
}

} // namespace

std::string qir(const GateCircuit &circuit, const Device & /*device*/) {
  const auto isSpelled = [](GateKind kind) { return !infoOf(kind).spellings.qir.empty(); };
  std::set<GateKind> used;
  std::string gates;
  for (const synthesis::Gate &gate : synthesis::decomposed(circuit.gates, isSpelled)) {
    Polling::poll();
    used.insert(gate.kind);
    gates += "  call void " + functionOf(gate.kind) + "(" +
             (gate.hasAngle() ? real(gate.angle.constant) + ", " : "") + pointer(gate.a) +
             (gate.isPair() ? ", " + pointer(gate.b) : "") + ")\n";
  }

  const std::string bits = std::to_string(circuit.measured.size());
  uint32_t width = widthOf(circuit.gates);
  std::string labels = labelOf("c");
  std::string measurements;
  std::string records =
      "  call void @__quantum__rt__array_record_output(i64 " + bits + ", ptr @c)\n";
  for (size_t bit = 0; bit < circuit.measured.size(); ++bit) {
    const std::string name = "c" + std::to_string(bit);
    width = std::max(width, circuit.measured[bit] + 1);
    labels += labelOf(name);
    measurements += "  call void @__quantum__qis__mz__body(" + pointer(circuit.measured[bit]) +
                    ", " + pointer(bit) + ")\n";
    records += "  call void @__quantum__rt__result_record_output(" + pointer(bit) + ", ptr @" +
               name + ")\n";
  }

  std::string declarations;
  for (const GateKind kind : used)
    declarations += "declare void " + functionOf(kind) + "(" +
                    (infoOf(kind).hasAngle ? "double, " : "") +
                    (infoOf(kind).qubits == 2 ? "ptr, ptr)\n" : "ptr)\n");
  return labels + R"(
define i64 @main() #0 {
entry:
  call void @__quantum__rt__initialize(ptr null)
  br label %body

body:
)" + gates +
         R"(  br label %measurements

measurements:
)" + measurements +
         R"(  br label %output

output:
)" + records +
         R"(  ret i64 0
}

)" + declarations +
         R"(declare void @__quantum__qis__mz__body(ptr, ptr writeonly) #1
declare void @__quantum__rt__initialize(ptr)
declare void @__quantum__rt__array_record_output(i64, ptr)
declare void @__quantum__rt__result_record_output(ptr, ptr)

attributes #0 = { "entry_point" "qir_profiles"="base_profile" "output_labeling_schema"="labeled" "required_num_qubits"=")" +
         std::to_string(width) + R"(" "required_num_results"=")" + bits + R"(" }
attributes #1 = { "irreversible" }

!llvm.module.flags = !{!0, !1, !2, !3}
!0 = !{i32 1, !"qir_major_version", i32 2}
!1 = !{i32 7, !"qir_minor_version", i32 0}
!2 = !{i32 1, !"dynamic_qubit_management", i1 false}
!3 = !{i32 1, !"dynamic_result_management", i1 false}
)";
}

} // namespace qopt::emitters
