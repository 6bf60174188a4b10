include "mlir/IR/AttrTypeBase.td"
include "mlir/IR/OpBase.td"

def Gate_Dialect : Dialect {
  let name = "gate";
  let cppNamespace = "::qopt::gate";
  let summary = "Gates on a device's qubits";
  let description = [{
    A circuit is a function without arguments. It takes physical qubits in |0>, threads each
    through gates and measures some. Each qubit value is used at most once, and global phases are
    ignored.

    Angles are attributes, because every rewrite needs their values. An angle may be affine in the
    names of the function's `gate.parameters`, which is all that devices take.
  }];
  let useDefaultTypePrinterParser = 1;
  let useDefaultAttributePrinterParser = 1;
}

def Gate_Qubit : TypeDef<Gate_Dialect, "Qubit"> {
  let mnemonic = "qubit";
  let summary = "qubit";
}

def Gate_Angle : AttrDef<Gate_Dialect, "Angle"> {
  let mnemonic = "angle";
  let summary = "Radians, such as `<0.5>`, or `<0.5, 1: 2.0>` for 0.5 plus twice parameter 1";
  let description = "It is stored as the bits of the constant, and then of each index and slope.";
  let parameters = (ins ArrayRefParameter<"uint64_t">:$packed);
  let hasCustomAssemblyFormat = 1;
  let extraClassDeclaration = [{
    static AngleAttr pack(::mlir::MLIRContext *context, const Angle &angle);
    Angle unpack() const;
  }];
}

def Gate_Interface : OpInterface<"GateOp"> {
  let cppNamespace = "::qopt::gate";
  let description = "A gate whose result i is the qubit of its operand i.";
  let methods = [
    InterfaceMethod<"The angle, or 0 for a fixed gate", "::qopt::Angle", "getRotation", (ins), "",
                    [{ return {}; }]>,
  ];
}

def UsedOnce : PredOpTrait<"each of its qubits is used at most once", CPred<[{
  ::llvm::all_of($_op.getResults(), [](::mlir::Value qubit) {
    return qubit.use_empty() || qubit.hasOneUse();
  })}]>>;

class Gate_Op<string mnemonic, string what, list<Trait> traits = []>
    : Op<Gate_Dialect, mnemonic, traits # [UsedOnce]> {
  let summary = what;
}

def Gate_QubitOp : Gate_Op<"qubit", "A physical qubit, in |0>"> {
  let arguments = (ins ConfinedAttr<I32Attr, [IntNonNegative, IntMaxValue<4095>]>:$id);
  let results = (outs Gate_Qubit:$qubit);
  let assemblyFormat = "$id attr-dict";
}

def Gate_MeasureOp : Gate_Op<"measure", "Measures the qubit that holds logical qubit `bit`"> {
  let arguments = (ins Gate_Qubit:$qubit, ConfinedAttr<I32Attr, [IntNonNegative]>:$bit);
  let assemblyFormat = "$qubit `into` $bit attr-dict";
}

class Gate_Unitary<string mnemonic, string what, dag qubits, dag outputs, string format, dag angles>
    : Gate_Op<mnemonic, what, [Gate_Interface]> {
  let arguments = !con(qubits, angles);
  let results = outputs;
  let assemblyFormat = format # !if(!empty(angles), "", " `by` $angle") # " attr-dict";
  let extraClassDeclaration =
      !if(!empty(angles), "", "Angle getRotation() { return getAngle().unpack(); }");
}
class Gate_One<string mnemonic, string what, dag angles = (ins)>
    : Gate_Unitary<mnemonic, what, (ins Gate_Qubit:$input), (outs Gate_Qubit:$output), "$input", angles>;
class Gate_Two<string mnemonic, string what, dag angles = (ins)>
    : Gate_Unitary<mnemonic, what, (ins Gate_Qubit:$first, Gate_Qubit:$second),
                   (outs Gate_Qubit:$firstOut, Gate_Qubit:$secondOut), "$first `,` $second", angles>;

def Gate_HOp : Gate_One<"h", "Hadamard">;
def Gate_XOp : Gate_One<"x", "Pauli X">;
def Gate_SOp : Gate_One<"s", "The root of Z">;
def Gate_SdgOp : Gate_One<"sdg", "The inverse of S">;
def Gate_SxOp : Gate_One<"sx", "The root of X">;
def Gate_MeasureResetOp : Gate_One<"measure_reset",
    "Measures into the next bit after those of `gate.measure`, and returns to |0>">;
def Gate_RxOp : Gate_One<"rx", "exp(-i angle/2 X)", (ins Gate_Angle:$angle)>;
def Gate_RyOp : Gate_One<"ry", "exp(-i angle/2 Y)", (ins Gate_Angle:$angle)>;
def Gate_RzOp : Gate_One<"rz", "exp(-i angle/2 Z)", (ins Gate_Angle:$angle)>;
def Gate_ROp : Gate_One<"r", "exp(-i angle/2 (cos(axis) X + sin(axis) Y))",
                        (ins Gate_Angle:$angle, F64Attr:$axis)>;
def Gate_CxOp : Gate_Two<"cx", "X on the second qubit if the first is 1">;
def Gate_CzOp : Gate_Two<"cz", "Z on the second qubit if the first is 1">;
def Gate_SwapOp : Gate_Two<"swap", "Exchanges the qubits' states">;
def Gate_EcrOp : Gate_Two<"ecr", "IBM's echoed cross-resonance gate, (XI - YX) / sqrt(2)">;
def Gate_IswapOp : Gate_Two<"iswap", "Takes |01> to i|10> and |10> to i|01>">;
def Gate_RzzOp : Gate_Two<"rzz", "exp(-i angle/2 ZZ)", (ins Gate_Angle:$angle)>;
