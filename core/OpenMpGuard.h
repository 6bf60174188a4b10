#pragma once

namespace qopt {

/// Whether this process may call the OpenMP runtime. Ask before every call into it.
///
/// LLVM's runtime registers itself in a mapped file that is named after the process ID. It dies of
/// SIGBUS or aborts if there is no room for that file, or if an earlier process with the same ID
/// left it unwritten. Such a leftover is removed here; without room the answer is no.
bool canUseOpenMp();

} // namespace qopt
