// RUN: qopt-opt %s --insert-reference-counts | FileCheck %s

// A borrowed argument is retained to be consumed. The owned result is then handed on as it is.
// CHECK-LABEL: @in_place
// CHECK-NEXT: qopt.retain %arg0
// CHECK-NEXT: "append"
// CHECK-NEXT: "append"
// CHECK-NEXT: return
func.func @in_place(%a: !qopt.array<i64>, %x: i64) -> !qopt.array<i64> {
  %0 = qopt.primitive "append" consuming(%a, %x) : (!qopt.array<i64>, i64) -> !qopt.array<i64>
  %1 = qopt.primitive "append" consuming(%0, %x) : (!qopt.array<i64>, i64) -> !qopt.array<i64>
  return %1 : !qopt.array<i64>
}

// CHECK-LABEL: @freed_on_each_path
// CHECK: %[[A:.*]] = qopt.pack
// CHECK: qopt.length
// CHECK-NEXT: qopt.release %[[A]]
// CHECK: ^bb2:
// CHECK-NEXT: qopt.release %[[A]]
func.func @freed_on_each_path(%c: i1, %x: i64) -> i64 {
  %a = qopt.pack(%x) : (i64) -> !qopt.array<i64>
  cf.cond_br %c, ^used, ^unused
^used:
  %n = qopt.length %a : !qopt.array<i64>
  return %n : i64
^unused:
  return %x : i64
}
