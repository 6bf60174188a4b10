#pragma once

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define QOPT_IS_SANITIZED
#endif
#endif

// For an inner loop: it is compiled for each vector width, and chosen when the program starts.
// That is before a sanitizer has loaded, so instrumented code has one width.
#if defined(__x86_64__) && !defined(QOPT_IS_SANITIZED)
#define QOPT_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define QOPT_VECTORISED
#endif
