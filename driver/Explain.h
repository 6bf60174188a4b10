#pragma once

#include "core/Encoding.h"
#include "runtime/Result.h"

namespace qopt {

/// What a program or a data file comes to, before anything is solved.
struct Explanation {
  std::vector<FileReading> readings;
  std::vector<EncodedModel> models;
  std::vector<Model> unencodedModels; ///< Those that only a classical method will see.
  std::string plan;                   ///< Of the first simulation or search, if there is one.
};

std::string toText(const Explanation &explanation);
std::string toJson(const Explanation &explanation);

} // namespace qopt
