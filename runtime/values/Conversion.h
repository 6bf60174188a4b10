#pragma once

#include "core/Source.h"
#include "runtime/Datum.h"
#include "runtime/values/Sequence.h"

namespace qopt {

/// One item of a sequence as plain data. The checker lets only what has such a form get here.
Datum toDatum(const Sequence &sequence, size_t index);

/// The one way by which a program reads a file.
SourceFile readDataFile(const std::string &path);

/// A value of the type, such as "real[]". A graph, a model or a table of numbers is read from the
/// file that the datum names.
Word fromDatum(const Datum &datum, std::string_view type);

} // namespace qopt
