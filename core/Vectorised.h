#pragma once

// For an inner loop: it is compiled for each vector width, and chosen when the program starts.
#ifdef __x86_64__
#define QOPT_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define QOPT_VECTORISED
#endif
