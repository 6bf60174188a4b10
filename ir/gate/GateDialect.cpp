#include "ir/gate/GateDialect.h"

#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "mlir/IR/PatternMatch.h"
#include "llvm/ADT/TypeSwitch.h"

#include <bit>

#include "ir/gate/Dialect.cpp.inc"
#include "ir/gate/Interfaces.cpp.inc"
#define GET_TYPEDEF_CLASSES
#include "ir/gate/Types.cpp.inc"
#define GET_ATTRDEF_CLASSES
#include "ir/gate/Attributes.cpp.inc"
#define GET_OP_CLASSES
#include "ir/gate/Ops.cpp.inc"

namespace qopt::gate {
namespace {

/// A gate and the one before it on the same qubits become one rotation, or nothing.
struct CombineNeighbours : mlir::OpInterfaceRewritePattern<GateOp> {
  using OpInterfaceRewritePattern::OpInterfaceRewritePattern;

  mlir::LogicalResult matchAndRewrite(GateOp later,
                                      mlir::PatternRewriter &rewriter) const override {
    auto earlier = later->getOperand(0).getDefiningOp<GateOp>();
    const GateInfo &info = later.getInfo();
    if (!earlier || earlier->getBlock() != later->getBlock() ||
        earlier.getInfo().inverse != info.gate ||
        earlier->getAttr("axis") != later->getAttr("axis"))
      return mlir::failure();
    llvm::SmallVector<mlir::Value> inputs;
    for (const mlir::Value qubit : later->getOperands()) {
      if (qubit.getDefiningOp() != earlier)
        return mlir::failure();
      const unsigned place = llvm::cast<mlir::OpResult>(qubit).getResultNumber();
      if (place != inputs.size() && !info.isSymmetric)
        return mlir::failure();
      inputs.push_back(earlier->getOperand(place));
    }
    if (info.hasAngle)
      rewriter.modifyOpInPlace(later, [&] {
        later->setOperands(inputs);
        later->setAttr("angle",
                       AngleAttr::pack(getContext(), earlier.getRotation() + later.getRotation()));
      });
    else
      rewriter.replaceOp(later, inputs);
    rewriter.eraseOp(earlier);
    return mlir::success();
  }
};

} // namespace

void GateDialect::getCanonicalizationPatterns(mlir::RewritePatternSet &results) const {
  results.add<CombineNeighbours>(getContext());
}

void GateDialect::initialize() {
  addTypes<QubitType>();
  addAttributes<AngleAttr, TargetAttr>();
  addOperations<
#define GET_OP_LIST
#include "ir/gate/Ops.cpp.inc"
      >();
}

AngleAttr AngleAttr::pack(mlir::MLIRContext *context, const Angle &angle) {
  llvm::SmallVector<uint64_t> packed{std::bit_cast<uint64_t>(angle.constant)};
  for (const auto &[parameter, slope] : angle.slopes)
    packed.append({parameter, std::bit_cast<uint64_t>(slope)});
  return get(context, packed);
}

Angle AngleAttr::unpack() const {
  const llvm::ArrayRef<uint64_t> packed = getPacked();
  Angle angle(std::bit_cast<double>(packed[0]));
  for (size_t index = 1; index < packed.size(); index += 2)
    angle.slopes.emplace_back(packed[index], std::bit_cast<double>(packed[index + 1]));
  return angle;
}

mlir::Attribute AngleAttr::parse(mlir::AsmParser &parser, mlir::Type /*type*/) {
  Angle angle;
  if (parser.parseLess() || parser.parseFloat(angle.constant))
    return {};
  while (mlir::succeeded(parser.parseOptionalComma())) {
    uint32_t parameter = 0;
    double slope = 0;
    if (parser.parseInteger(parameter) || parser.parseColon() || parser.parseFloat(slope))
      return {};
    angle += slope * Angle::parameter(parameter);
  }
  return parser.parseGreater() ? nullptr : pack(parser.getContext(), angle);
}

void AngleAttr::print(mlir::AsmPrinter &printer) const {
  const Angle angle = unpack();
  printer << '<' << angle.constant;
  for (const auto &[parameter, slope] : angle.slopes)
    printer << ", " << parameter << ": " << slope;
  printer << '>';
}

} // namespace qopt::gate
