#include "formats/Reading.h"
#include "formats/emit/Emitter.h"

#include <algorithm>
#include <iterator>
#include <set>
#include <sstream>

namespace qopt {
namespace {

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
  return reserved.contains(lowered(name)) || findGate(name);
}

} // namespace

std::vector<std::string> Emitter::safeNames(std::span<const std::string> names) const {
  std::vector<std::string> safe;
  std::set<std::string> taken;
  // A changed name must not take one that the user gave to something else.
  const std::set<std::string> given(names.begin(), names.end());
  for (const std::string &original : names) {
    std::string name = original;
    std::erase_if(name, [](unsigned char letter) {
      return letter >= 0x80 || (!std::isalnum(letter) && letter != '_');
    });
    // Qiskit binds by the names that it wrote, such as _γ_0_.
    if (takesQiskitNames && original.starts_with('_') && original.ends_with('_') &&
        std::ranges::all_of(original, [](unsigned char letter) {
          return letter >= 0x80 || std::isalnum(letter) || letter == '_';
        }))
      name = original;
    else if (name.empty() || !std::isalpha(name.front()))
      name.insert(0, "theta");
    while (isReserved(name) || std::ranges::count(reservedNames, name) > 0 ||
           (name != original && given.contains(name)) || !taken.insert(name).second)
      name += '_';
    safe.push_back(name);
  }
  return safe;
}

} // namespace qopt
