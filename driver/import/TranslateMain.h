#pragma once

namespace qopt {

/// The `qopt-translate` command.
int translateMain(int argc, char **argv);

} // namespace qopt
