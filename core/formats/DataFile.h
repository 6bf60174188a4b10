#pragma once

#include "core/Graph.h"
#include "core/Model.h"
#include "core/Source.h"

namespace qopt {

/// Each reader throws an error that points into the file.
Graph readDimacs(const SourceFile &file, const WarningHandler &warn);
Model readHuboJson(const SourceFile &file, const WarningHandler &warn);

/// These choose the reader from the file's content.
Graph readGraph(const std::string &path, const WarningHandler &warn);
Model readModel(const std::string &path, const WarningHandler &warn);

} // namespace qopt
