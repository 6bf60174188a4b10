// RUN: qopt-opt %s --split-input-file --verify-diagnostics

func.func @mixed(%a: i64, %b: f64) {
  // expected-error @below {{expected items of the types}}
  %0 = qopt.pack(%a, %b) : (i64, f64) -> !qopt.array<i64>
  return
}

// -----

func.func @beyond(%r: !qopt.record<"" : i64, f64>) {
  // expected-error @below {{reads field 2 of only 2}}
  %0 = qopt.field %r[2] : !qopt.record<"" : i64, f64> -> i64
  return
}

// -----

func.func @whole(%a: i64) {
  // expected-error @below {{divides only reals}}
  %0 = qopt.checked div %a, %a : i64
  return
}

// -----

func.func @misapplied(%f: !qopt.closure<(i64) -> i64>, %x: f64) {
  // expected-error @below {{calls}}
  %0 = qopt.apply %f(%x) : (!qopt.closure<(i64) -> i64>, f64) -> i64
  return
}
