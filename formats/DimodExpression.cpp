#include "formats/DimodExpression.h"

#include "core/Pauli.h"

namespace qopt {
namespace {

uint64_t takeVersion(const Reading &in, ByteReader &bytes, std::string_view magic) {
  constexpr uint64_t newestVersion = 2;
  if (bytes.take(magic.size()) != magic)
    bytes.failDamaged();
  const uint64_t version = bytes.takeUnsigned(2) & 0xFF;
  if (version > newestVersion)
    in.failAt(0, "qopt does not read version " + std::to_string(version) + " of dimod's files");
  return version;
}

ByteReader takeSection(const Reading &in, ByteReader &bytes, std::string_view magic) {
  if (bytes.take(magic.size()) != magic)
    bytes.failDamaged();
  return {in, bytes.take(bytes.takeUnsigned(magic == "QUAD" ? 8 : 4))};
}

class ExpressionReader {
public:
  ExpressionReader(const Reading &in, std::string_view all, std::string_view magic)
      : in(in), bytes(in, all), header(in, bytes, magic),
        bias(bytes.typeNamed(header.fields["dtype"].source)),
        index(bytes.typeNamed(header.fields["itype"].source)) {
    const std::vector<size_t> shape = header.fields.shape();
    if (shape.size() != 2 || shape[0] > all.size())
      bytes.failDamaged();
    size = shape[0];
    pairs = shape[1];
  }

  DimodExpression readBqm() {
    const bool isSpin = header.fields["vartype"].source == "SPIN";
    if (!isSpin && header.fields["vartype"].source != "BINARY")
      bytes.failDamaged();
    const NumberType position = bytes.typeNamed(header.fields["ntype"].source);
    add({}, bytes);
    std::vector<size_t> starts;
    for (uint32_t variable = 0; variable < size; ++variable) {
      read.variables.push_back({std::to_string(variable),
                                isSpin ? VariableKind::Spin : VariableKind::Binary,
                                {isSpin ? -1.0 : 0.0, 1}});
      starts.push_back(bytes.takeIndex(position, 2 * pairs + 1));
      add({variable}, bytes);
    }
    starts.push_back(2 * pairs);
    // Each interaction is listed at both of its variables.
    for (uint32_t variable = 0; variable < size; ++variable) {
      for (size_t entry = starts[variable]; entry < starts[variable + 1]; ++entry) {
        const uint32_t other = bytes.takeIndex(index, size);
        if (other < variable)
          add({other, variable}, bytes);
        else
          bytes.take(bias.size);
      }
    }
    return finish();
  }

  DimodExpression readQm() {
    read.variables = readDimodVariables(in, bytes, size, bias);
    readLinear();
    for (uint32_t variable = 0; variable < size; ++variable) {
      ByteReader neighbours = takeSection(in, bytes, "NEIG");
      for (uint64_t left = neighbours.takeUnsigned(8); left > 0; --left)
        add({static_cast<uint32_t>(neighbours.takeIndex(index, variable + 1)), variable},
            neighbours);
    }
    return finish();
  }

  DimodExpression readView() {
    ByteReader indices = takeSection(in, bytes, "INDX");
    std::vector<uint32_t> positions;
    while (positions.size() < size)
      positions.push_back(indices.takeIndex(index, qubitLimit));
    readLinear();
    ByteReader products = takeSection(in, bytes, "QUAD");
    for (size_t pair = 0; pair < pairs; ++pair)
      add({static_cast<uint32_t>(products.takeIndex(index, size)),
           static_cast<uint32_t>(products.takeIndex(index, size))},
          products);
    for (Term &term : read.terms)
      for (uint32_t &factor : term.factors)
        factor = positions[factor];
    return std::move(read);
  }

private:
  void add(Factors variables, ByteReader &from) {
    read.terms.push_back({std::move(variables), from.takeNumber(bias)});
  }

  void readLinear() {
    ByteReader offset = takeSection(in, bytes, "OFFS");
    add({}, offset);
    ByteReader linear = takeSection(in, bytes, "LINB");
    for (uint32_t variable = 0; variable < size; ++variable)
      add({variable}, linear);
  }

  DimodExpression finish() {
    if (read.terms.size() != 1 + size + pairs)
      bytes.failDamaged();
    if (const Nested &labels = header.fields["variables"]; labels.isList())
      nameDimodVariables(in, labels, read.variables);
    else if (labels.isTrue())
      nameDimodVariables(in, EmbeddedText(in, takeSection(in, bytes, "VARS").rest).root,
                         read.variables);
    return std::move(read);
  }

  const Reading &in;
  ByteReader bytes;
  const DimodHeader header;
  const NumberType bias;
  const NumberType index;
  size_t size = 0;
  size_t pairs = 0;
  DimodExpression read;
};

} // namespace

DimodHeader::DimodHeader(const Reading &in, ByteReader &bytes, std::string_view magic)
    : version(takeVersion(in, bytes, magic)), fields(in, bytes.take(bytes.takeUnsigned(4))) {}

DimodExpression readDimodExpression(const Reading &in, std::string_view bytes) {
  if (bytes.starts_with("DIMODBQM"))
    return ExpressionReader(in, bytes, "DIMODBQM").readBqm();
  if (bytes.starts_with("DIMODQM"))
    return ExpressionReader(in, bytes, "DIMODQM").readQm();
  return ExpressionReader(in, bytes, "DIMODEXPR").readView();
}

std::vector<DimodVariable> readDimodVariables(const Reading &in, ByteReader &bytes, size_t count,
                                              NumberType type) {
  constexpr std::array kinds{VariableKind::Binary, VariableKind::Spin, VariableKind::Integer,
                             VariableKind::Continuous};
  ByteReader section = takeSection(in, bytes, "VTYP");
  std::vector<DimodVariable> variables;
  while (variables.size() < count)
    variables.push_back({std::to_string(variables.size()),
                         kinds[section.takeIndex({'u', 1}, kinds.size())],
                         {section.takeNumber(type), section.takeNumber(type)}});
  return variables;
}

void nameDimodVariables(const Reading &in, const Nested &labels,
                        std::span<DimodVariable> variables) {
  in.requireCount(0, variables.size(), labels.items.size(), "label");
  for (size_t position = 0; position < variables.size(); ++position)
    variables[position].name = labels.items[position].name();
}

} // namespace qopt
