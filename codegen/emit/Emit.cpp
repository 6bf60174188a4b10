#include "codegen/emit/Emit.h"

#include "codegen/emit/Targets.h"
#include "core/Numbers.h"
#include "core/formats/Reading.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <sstream>

namespace qopt {
namespace {

std::vector<Format> formatsFor(GateSet gateSet) {
  using enum Format;
  if (gateSet == GateSet::Ibm)
    return {Qasm3, Qasm2};
  if (gateSet == GateSet::Rigetti)
    return {Quil, Braket, Qasm3, Qasm2};
  if (gateSet == GateSet::Ionq)
    return {Ionq, Braket, Qasm3, Qasm2};
  return {Quantinuum};
}

std::string nameOf(Format format) { return std::string(formatNames[static_cast<size_t>(format)]); }

/// The keywords, constants, functions and gates of OpenQASM and Quil, and our own registers.
bool isReserved(const std::string &name) {
  static const std::set<std::string> reserved = [] {
    std::istringstream words(
        "angle array barrier bit bool box break cal case complex const continue creg ctrl def "
        "default "
        "defcal defcalgrammar delay duration durationof else end extern false float for gate "
        "gphase if "
        "im in include input int inv let measure mutable negctrl opaque openqasm output pow pragma "
        "qreg "
        "qubit readonly reset return sizeof stretch switch true uint void while dt ns us ms "
        "pi tau euler i e arccos arcsin arctan ceiling cis cos exp floor imag log mod popcount "
        "real rotl "
        "rotr sin sqrt tan ccx ch cp cphase crx cry crz cswap cu cx cy cz ecr gpi gpi2 h id iswap "
        "p phase "
        "rx ry rz rzz s sdg swap sx t tdg u u1 u2 u3 x y z zz c q ro "
        "add and as capture convert dagger declare div eq exchange fence forked ge gt halt integer "
        "ior "
        "jump label le load lt matrix move mul neg nop not octet offset or permutation pulse "
        "sharing "
        "store sub wait xor");
    return std::set<std::string>(std::istream_iterator<std::string>(words), {});
  }();
  return reserved.contains(lowered(name));
}

/// What one format's parser refuses besides, in just this spelling.
bool isReservedIn(Format format, const std::string &name) {
  static const std::set<std::string> braket{"b", "dim", "frame", "port", "waveform"};
  static const std::set<std::string> quil{"CALL",        "CONTROLLED", "DEFCIRCUIT",
                                          "DEFFRAME",    "DEFGATE",    "DEFWAVEFORM",
                                          "NONBLOCKING", "SEQUENCE",   "mut"};
  return (format == Format::Braket && braket.contains(name)) ||
         (format == Format::Quil && quil.contains(name));
}

/// With a decimal point before any exponent, which OpenQASM 2 insists on.
std::string number(double value) {
  std::string text = formatReal(value);
  if (text.find('.') == std::string::npos)
    text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

} // namespace

void adaptDevice(Device &device, Format format, bool isSymbolic, bool isFractional) {
  const bool isRigetti = format == Format::Quil || format == Format::Braket;
  if (device.isIdeal && isRigetti && device.entangler == Entangler::Cz)
    device.gateSet = GateSet::Rigetti;
  device.resetsQubits &= !isRigetti && format != Format::Ionq;
  if (device.isIdeal && (format == Format::Ionq || format == Format::Quantinuum)) {
    if (!device.everyPair)
      throw Error("--emit " + nameOf(format) + " is for trapped ions, where all pairs are coupled",
                  "use --device all:N");
    device.gateSet = format == Format::Ionq ? GateSet::Ionq : GateSet::Quantinuum;
    device.entangler = Entangler::Rzz;
  }
  const std::vector<Format> formats = formatsFor(device.gateSet);
  if (std::ranges::find(formats, format) == formats.end()) {
    std::vector<std::string> names(formats.size());
    std::ranges::transform(formats, names.begin(), nameOf);
    throw Error(quote(device.name) + " cannot take the format " + nameOf(format),
                "use --emit " + join(names, " or "));
  }
  if (isFractional)
    enableFractionalGates(device);
  if (!isSymbolic)
    return;
  if (device.usesFractionalGates)
    throw Error("--symbolic cannot be used with --fractional: folding an angle into range changes "
                "the gates around it",
                "leave one of them out");
  if (device.entangler == Entangler::Rzz || format == Format::Qasm2)
    throw Error(std::string("--symbolic cannot be used here: ") +
                    (format == Format::Qasm2 ? "OpenQASM 2 has" : "trapped-ion circuits have") +
                    " no parameters",
                "leave it out, and compile once for each set of angles");
}

std::vector<std::string> safeNames(std::span<const std::string> names, Format format) {
  std::vector<std::string> safe;
  std::set<std::string> taken;
  // A changed name must not take one that the user gave to something else.
  const std::set<std::string> given(names.begin(), names.end());
  for (const std::string &original : names) {
    std::string name = original;
    std::erase_if(name, [](unsigned char letter) {
      return letter >= 0x80 || (!std::isalnum(letter) && letter != '_');
    });
    if (name.empty() || !std::isalpha(name.front()))
      name.insert(0, "theta");
    while (isReserved(name) || isReservedIn(format, name) ||
           (name != original && given.contains(name)) || !taken.insert(name).second)
      name += '_';
    safe.push_back(name);
  }
  return safe;
}

std::string emitters::expression(const Angle &angle, std::span<const std::string> names,
                                 std::string_view suffix) {
  std::string text;
  const auto add = [&](double value, const std::string &magnitude) {
    text += (text.empty() ? (value < 0 ? "-" : "") : (value < 0 ? " - " : " + ")) + magnitude;
  };
  for (const auto &[parameter, slope] : angle.slopes)
    add(slope, number(std::abs(slope)) + "*" + names[parameter] + std::string(suffix));
  const double size = std::abs(angle.constant);
  if (size != 0 || text.empty())
    add(angle.constant, size == synthesis::pi       ? "pi"
                        : size == synthesis::pi / 2 ? "pi/2"
                                                    : number(size));
  return text;
}

std::string emit(const synthesis::GateCircuit &circuit, Format format) {
  using namespace emitters;
  constexpr std::array byFormat{qasm3, qasm2, quil, braket, ionq, quantinuum};
  return byFormat[static_cast<size_t>(format)](circuit);
}

} // namespace qopt
