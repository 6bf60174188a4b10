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

// -----

func.func @mistyped(%r: !qopt.record<"" : i64, f64>) {
  // expected-error @below {{expected the result}}
  %0 = qopt.field %r[1] : !qopt.record<"" : i64, f64> -> i64
  return
}

// -----

func.func @dangling() {
  // expected-error @below {{names no function}}
  %0 = "qopt.closure"() {callee = @absent} : () -> !qopt.closure<() -> ()>
  return
}

// -----

func.func @without_environment() {
  // expected-error @below {{expected a callee of type}}
  %0 = "qopt.closure"() {callee = @without_environment} : () -> !qopt.closure<() -> ()>
  return
}
