// The two CNOTs cancel through the rotations on their control, and those merge.
func.func @gates() {
  %a = gate.qubit 0
  %b = gate.qubit 1
  %0 = gate.h %a
  %1 = gate.rz %0 by <0.5>
  %2:2 = gate.cx %1, %b
  %3 = gate.rz %2#0 by <0.25>
  %4:2 = gate.cx %3, %2#1
  %5 = gate.measure %4#0 into 0
  %6 = gate.measure %4#1 into 1
  return
}
