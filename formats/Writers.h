#pragma once

#include "core/Encoding.h"
#include "formats/DataFile.h"

namespace qopt {

inline constexpr std::array writtenFormats{DataFormat::Lp, DataFormat::Qs, DataFormat::HuboJson,
                                           DataFormat::BqmJson};

/// LP holds the model itself, if that is at most quadratic. The other formats have no constraints
/// and no sense, so they hold its Hamiltonian. Says through `warn` where the file's variables or
/// sign are not the model's.
std::string writeModel(const Model &model, DataFormat format, EncodingOptions options,
                       const WarningHandler &warn);

} // namespace qopt
