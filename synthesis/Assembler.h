#pragma once

#include "synthesis/Synthesis.h"
#include "synthesis/Workload.h"

namespace qopt::synthesis {

/// The wires that the list may use. `prefersGoodCouplers` makes their errors count for much.
Topology topologyFor(const RotationList &list, const Device &device, bool prefersGoodCouplers);

/// One circuit for the list, with each search at the goal and the effort of the options.
Synthesized assemble(const RotationList &list, const Workload &workload, const Device &device,
                     const Options &options, const std::optional<LayoutCandidates> &layouts,
                     SearchCache &cache);

} // namespace qopt::synthesis
