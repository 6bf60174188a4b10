#pragma once

#include "core/Source.h"

namespace qopt {

/// A web page that needs no other file, from a JSON result or a manifest. Throws if it is neither.
std::string reportOn(const SourceFile &document);

} // namespace qopt
