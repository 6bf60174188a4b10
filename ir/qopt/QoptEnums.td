include "mlir/IR/EnumAttr.td"

def Qopt_Arithmetic : I32EnumAttr<"Arithmetic", "arithmetic operation", [
    I32EnumAttrCase<"Add", 0, "add">, I32EnumAttrCase<"Subtract", 1, "sub">,
    I32EnumAttrCase<"Multiply", 2, "mul">, I32EnumAttrCase<"Divide", 3, "div">]> {
  let cppNamespace = "::qopt::ir";
  let genSpecializedAttr = 0;
}
