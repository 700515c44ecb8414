// What GCC and Clang offer beyond standard C++, with stand-ins for MSVC. PORTABLE chooses those on any compiler.
#pragma once

#if (defined(__GNUC__) || defined(__clang__)) && !defined(PORTABLE)
#define EXTENSIONS
#define ALWAYS_INLINE __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define FLATTENED __attribute__((flatten))
#define UNROLLED _Pragma("GCC unroll 8")
#define UNALIASED __restrict
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define ALWAYS_INLINE
#define NEVER_INLINE
#define FLATTENED
#define UNROLLED
#define UNALIASED
#define PREFETCH(address) void(address)
#endif
