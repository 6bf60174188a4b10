#include "formats/LpSections.h"

#include <map>
#include <vector>

namespace qopt {
namespace {

const std::map<std::string_view, LpKeyword> &keywords() {
  using enum LpSection;
  struct Spellings {
    LpSection section;
    std::vector<std::string_view> reserved;
    std::vector<std::string_view> mayBeNames;
  };
  static const auto table = [] {
    const std::vector<Spellings> all{
        {Minimize, {"minimize", "minimise", "minimum", "min"}, {}},
        {Maximize, {"maximize", "maximise", "maximum", "max"}, {}},
        {Constraints,
         {"subject to", "such that", "st", "s.t.", "st."},
         {"s.t", "subjectto", "suchthat", "subject", "such"}},
        {LazyConstraints, {"lazy constraints", "delayed rows"}, {}},
        {Cuts, {"user cuts", "model cuts"}, {}},
        {GeneralConstraints,
         {"general constraints"},
         {"general constraint", "general constrs", "general constr", "gen cons", "gencons",
          "genconstrs", "genconstraints", "g.c."}},
        {Bounds, {"bounds", "bound"}, {}},
        {Generals,
         {"generals", "general", "gen", "integers", "integer"},
         {"gens", "int", "ints", "general integer", "general integers", "general variables",
          "integer variables"}},
        {Binaries, {"binaries", "binary", "bin"}, {"bins", "binary variables"}},
        {SemiContinuous,
         {"semi-continuous", "semi continuous", "semis", "semi", "semi-integer", "semi-integers",
          "semi integer", "semi integers", "partial integer", "partial integers"},
         {"semicontinuous", "s.c.", "s.i.", "p.i."}},
        {Sos, {"sos"}, {"sos1", "sos2"}},
        {PiecewiseLinear, {"pwlobj"}, {"pwl"}},
        {Scenario, {}, {"scenario"}},
        {End, {"end"}, {}}};
    std::map<std::string_view, LpKeyword> byWords;
    for (const auto &[section, reserved, mayBeNames] : all) {
      for (const std::string_view words : reserved)
        byWords.emplace(words, LpKeyword{section});
      for (const std::string_view words : mayBeNames)
        byWords.emplace(words, LpKeyword{section, true});
    }
    return byWords;
  }();
  return table;
}

} // namespace

std::optional<LpKeyword> findLpKeyword(std::string_view words) {
  const auto found = keywords().find(words);
  return found == keywords().end() ? std::nullopt : std::optional(found->second);
}

bool startsLpKeyword(std::string_view word) {
  const auto found = keywords().lower_bound(word);
  return found != keywords().end() && found->first.substr(0, found->first.find(' ')) == word;
}

} // namespace qopt
