#include "formats/MpsSections.h"

#include "formats/Reading.h"

#include <map>

namespace qopt {

std::optional<MpsHeading> findMpsHeading(std::string_view word) {
  using enum MpsSection;
  static const std::map<std::string_view, MpsHeading> headings{
      {"name", {Name, SIZE_MAX}},
      {"objsense", {Sense, 2}},
      {"objsens", {Sense, 2}},
      {"objname", {ObjectiveName, 2}},
      {"refrow", {ReferenceRow, 2}},
      {"rows", {Rows}},
      {"lazycons", {Rows, 2}},
      {"delayedrows", {Rows}},
      {"usercuts", {Cuts}},
      {"modelcuts", {Cuts}},
      {"columns", {Columns}},
      {"rhs", {RightSides}},
      {"ranges", {Ranges}},
      {"bounds", {Bounds}},
      {"sos", {Sos}},
      {"sets", {Sos}},
      {"indicators", {Indicators}},
      {"quadobj", {Triangle}},
      {"qsection", {Triangle, 2}},
      {"qmatrix", {Matrix}},
      {"qcmatrix", {WholeMatrix, 2}},
      {"scenarios", {Scenarios, 2}},
      {"gencons", {Unsupported, 1, "general constraints such as MAX, AND or PWL"}},
      {"pwlobj", {Unsupported, 1, "piecewise-linear functions"}},
      {"pwlnam", {Unsupported, 1, "piecewise-linear functions"}},
      {"pwlcon", {Unsupported, 1, "piecewise-linear functions"}},
      {"pwl", {Unsupported, 1, "piecewise-linear functions"}},
      {"csection", {Unsupported, 4, "cones"}}};
  const auto found = headings.find(lowered(word));
  return found == headings.end() ? std::nullopt : std::optional(found->second);
}

} // namespace qopt
