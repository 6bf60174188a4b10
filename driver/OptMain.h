#pragma once

namespace qopt {

/// All of `qopt-opt`: runs registered passes on IR as text. Returns the exit status.
int optMain(int argc, char **argv);

} // namespace qopt
