include "passes/CanonicalizeTerms/CanonicalizeTerms.td"
include "passes/InsertReferenceCounts/InsertReferenceCounts.td"
include "passes/PruneTerms/PruneTerms.td"
