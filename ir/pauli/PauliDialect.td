include "ir/LinearUse.td"
include "mlir/IR/AttrTypeBase.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Pauli_Dialect : Dialect {
  let name = "pauli";
  let cppNamespace = "::qopt::pauli";
  let summary = "Circuits as evolutions of one register";
  let description = [{
    A circuit is a function that starts a register, threads it through evolutions and gates, and
    returns it. Each register value is used once. Qubit i is bit i of a state index, and global
    phases are ignored.

    Gates would hide what commutes, and that is what synthesis and the fast simulators live on. So a
    circuit stays in this form for as long as it can.

    Pauli strings are attributes, while angles and coefficients are operands. So one function serves
    every call of the same structure, and a Hamiltonian is one op however many terms it has.
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
  let useDefaultTypePrinterParser = 1;
  let useDefaultAttributePrinterParser = 1;
}

def Pauli_Register : TypeDef<Pauli_Dialect, "Register"> {
  let mnemonic = "register";
  let summary = "register";
  let parameters = (ins "unsigned":$qubits);
  let assemblyFormat = "`<` $qubits `>`";
}

def Pauli_Strings : AttrDef<Pauli_Dialect, "Strings"> {
  let mnemonic = "strings";
  let summary = "A list of Pauli strings, such as `[\"Z0 Z1\", \"X2\"]`";
  let description = "Each string is stored as its length followed by its factors.";
  let parameters = (ins ArrayRefParameter<"uint32_t">:$packed);
  let hasCustomAssemblyFormat = 1;
  let extraClassDeclaration = [{
    static StringsAttr pack(::mlir::MLIRContext *context, std::span<const PauliString> strings);
    PauliList unpack() const;
  }];
}

def Pauli_Gate : AttrDef<Pauli_Dialect, "Gate"> {
  let mnemonic = "gate";
  let summary = "A named gate";
  let parameters = (ins "::qopt::Gate":$value);
  let hasCustomAssemblyFormat = 1;
}

def Pauli_Reals : StaticShapeTensorOf<[F64]>;

class Pauli_Op<string mnemonic, list<Trait> traits = []>
    : Op<Pauli_Dialect, mnemonic, traits # [UsedOnce<"its register", "::qopt::pauli::RegisterType">]> {
  let results = (outs Pauli_Register:$output);
}

// It allocates, so that two equal starts are never merged into one register.
class Pauli_StartOp<string mnemonic> : Pauli_Op<mnemonic> {
  let results = (outs Res<Pauli_Register, "", [MemAlloc]>:$output);
}

def Pauli_PlusOp : Pauli_StartOp<"plus"> {
  let summary = "Starts with every qubit in |+>";
  let description = [{
    ```mlir
    %out = pauli.plus : !pauli.register<2>
    ```
  }];
  let assemblyFormat = "attr-dict `:` qualified(type($output))";
}

def Pauli_BitsOp : Pauli_StartOp<"bits"> {
  let summary = "Starts in a basis state, given as one 0 or 1 per qubit";
  let description = [{
    ```mlir
    %out = pauli.bits %a : tensor<2xf64> -> !pauli.register<2>
    ```
  }];
  let arguments = (ins Pauli_Reals:$bits);
  let assemblyFormat = "$bits attr-dict `:` type($bits) `->` qualified(type($output))";
  let hasVerifier = 1;
}

def Pauli_DickeOp : Pauli_StartOp<"dicke"> {
  let summary = "Starts in the equal superposition of the basis states with `ones` ones";
  let description = [{
    ```mlir
    %out = pauli.dicke 1 : !pauli.register<2>
    ```
  }];
  let arguments = (ins ConfinedAttr<I32Attr, [IntNonNegative]>:$ones);
  let assemblyFormat = "$ones attr-dict `:` qualified(type($output))";
  let hasVerifier = 1;
}

def Pauli_EvolveOp : Pauli_Op<"evolve", [Pure, AllTypesMatch<["input", "output"]>]> {
  let summary = "Applies exp(-i time sum_k coefficients[k] strings[k])";
  let description = [{
    Exact when the strings commute or each acts on one qubit. Otherwise `steps` must ask for
    Trotter steps. With `prune`, terms whose rotation angle is smaller than that are left out.
    `checks` asks `parity-checks` for so many splits, each of which gets `guards`: the symmetries that
    ancillas watch. Neither changes the state. `trotterize` adds `pauli.sequence`, the terms of one
    Trotter step in their order. An evolution by 0 folds away.

    ```mlir
    %out = pauli.evolve %in under ["Z0 Z1", "Z1"] weights %a by %gamma
        : tensor<2xf64>, !pauli.register<2>
    ```
  }];
  let arguments = (ins Pauli_Register:$input, Pauli_Strings:$strings, Pauli_Reals:$coefficients,
                       F64:$time, Optional<F64>:$prune,
                       OptionalAttr<ConfinedAttr<I32Attr, [IntPositive]>>:$steps,
                       OptionalAttr<ConfinedAttr<I32Attr, [IntPositive]>>:$checks,
                       OptionalAttr<Pauli_Strings>:$guards);
  let assemblyFormat = [{
    $input `under` $strings `weights` $coefficients `by` $time (`steps` $steps^)?
    (`prune` $prune^)? (`checks` $checks^)? (`guards` $guards^)?
    attr-dict `:` type($coefficients) `,` qualified(type($input))
  }];
  let hasVerifier = 1;
  let hasFolder = 1;
  let extraClassDeclaration = [{
    /// Empty before `trotterize`.
    std::vector<uint32_t> getSequence();
    /// Replaces the terms by constant ones. Unless some are new, they keep their Trotter order.
    void setTerms(std::span<const PauliString> strings, ::llvm::ArrayRef<double> coefficients);
  }];
}

def Pauli_CounterdiabaticOp : Pauli_Op<"counterdiabatic",
    [Pure, AllTypesMatch<["input", "output"]>, AttrSizedOperandSegments]> {
  let summary = "Drives the register from one Hamiltonian to another";
  let description = [{
    Without `time`, only the gauge potential acts. `generate-cd` derives it.

    ```mlir
    %out = pauli.counterdiabatic %in from ["X0", "X1"] weights %a to ["Z0 Z1"] weights %b
        order 1 steps 2 : tensor<2xf64>, tensor<1xf64>, !pauli.register<2>
    ```
  }];
  let arguments = (ins Pauli_Register:$input, Pauli_Strings:$from, Pauli_Reals:$fromWeights,
                       Pauli_Strings:$to, Pauli_Reals:$toWeights,
                       ConfinedAttr<I32Attr, [IntPositive]>:$order,
                       ConfinedAttr<I32Attr, [IntPositive]>:$steps,
                       Optional<F64>:$time, Optional<F64>:$prune);
  let assemblyFormat = [{
    $input `from` $from `weights` $fromWeights `to` $to `weights` $toWeights `order` $order
    `steps` $steps (`time` $time^)? (`prune` $prune^)? attr-dict
    `:` type($fromWeights) `,` type($toWeights) `,` qualified(type($input))
  }];
  let hasVerifier = 1;
}

def Pauli_GaugeOp : Op<Pauli_Dialect, "gauge", [Pure]> {
  let summary = "The coefficients of the gauge potential, in the order of `generate-cd`'s strings";
  let description = [{
    ```mlir
    %out = pauli.gauge from ["X0", "X1"] weights %a to ["Z0 Z1"] weights %b order 1 at 0.5
        : tensor<2xf64>, tensor<1xf64> -> tensor<2xf64>
    ```
  }];
  let arguments = (ins Pauli_Strings:$from, Pauli_Reals:$fromWeights, Pauli_Strings:$to,
                       Pauli_Reals:$toWeights, ConfinedAttr<I32Attr, [IntPositive]>:$order,
                       F64Attr:$progress);
  let results = (outs Pauli_Reals:$coefficients);
  let assemblyFormat = [{
    `from` $from `weights` $fromWeights `to` $to `weights` $toWeights `order` $order
    `at` $progress attr-dict `:` type($fromWeights) `,` type($toWeights) `->` type($coefficients)
  }];
  let hasVerifier = 1;
}

def Pauli_PartOp : Op<Pauli_Dialect, "part", [Pure]> {
  let summary = "Some of an array's numbers, times a factor";
  let description = [{
    ```mlir
    %out = pauli.part %a [1] times 0.5 : tensor<2xf64> -> tensor<1xf64>
    ```
  }];
  let arguments = (ins Pauli_Reals:$whole, DenseI32ArrayAttr:$indices, F64Attr:$factor);
  let results = (outs Pauli_Reals:$part);
  let assemblyFormat = "$whole $indices `times` $factor attr-dict `:` type($whole) `->` type($part)";
  let hasVerifier = 1;
}

def Pauli_GateOp : Pauli_Op<"gate", [Pure, AllTypesMatch<["input", "output"]>]> {
  let summary = "Applies a named gate";
  let description = [{
    ```mlir
    %out = pauli.gate %in rzz(%gamma) on [0, 1] : !pauli.register<2>
    ```
  }];
  let arguments = (ins Pauli_Register:$input, Pauli_Gate:$gate, DenseI32ArrayAttr:$qubits,
                       Optional<F64>:$angle);
  let assemblyFormat = [{
    $input $gate (`(` $angle^ `)`)? `on` $qubits attr-dict `:` qualified(type($input))
  }];
  let hasFolder = 1;
  let hasCanonicalizeMethod = 1;
  let hasVerifier = 1;
}
