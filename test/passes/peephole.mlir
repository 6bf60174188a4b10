// RUN: qopt-opt %s --cancel-cnots | FileCheck %s --check-prefix=CANCEL
// RUN: qopt-opt %s --merge-rotations | FileCheck %s --check-prefix=MERGE

// CANCEL-NOT: gate.cx
// CANCEL-COUNT-2: gate.rz
// CANCEL-NOT: gate.cx

// MERGE: gate.rz %{{.*}} by <7.500000e-01>
// MERGE-NOT: gate.rz
// MERGE-COUNT-2: gate.cx
// MERGE-NOT: gate.rz
func.func @through_the_control() {
  %a = gate.qubit 4
  %b = gate.qubit 2
  %0 = gate.rz %a by <0.5>
  %1:2 = gate.cx %0, %b
  %2 = gate.rz %1#0 by <0.25>
  %3:2 = gate.cx %2, %1#1
  gate.measure %3#0 into 0
  return
}
