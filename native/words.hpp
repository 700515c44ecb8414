// Arithmetic on words of 64 bits that standard C++17 lacks. The zeros are counted in words that are not zero.
#pragma once
#include <cstdint>

#include "compiler.hpp"

using Word = std::uint64_t;

#if defined(EXTENSIONS) && defined(__SIZEOF_INT128__)
inline int leading_zeros(Word word) { return __builtin_clzll(word); }
inline int trailing_zeros(Word word) { return __builtin_ctzll(word); }
inline Word high_product(Word a, Word b) { return Word(__uint128_t(a) * b >> 64); }
#else
inline int leading_zeros(Word word) {
    int count = 0;
    for (int step = 32; step; step /= 2) count += word << count >> (64 - step) ? 0 : step;
    return count;
}
inline int trailing_zeros(Word word) { return 63 - leading_zeros(word & (~word + 1)); }
inline Word high_product(Word a, Word b) {
    const Word a0 = a & 0xFFFFFFFF, a1 = a >> 32, b0 = b & 0xFFFFFFFF, b1 = b >> 32;
    const Word middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (middle & 0xFFFFFFFF)) >> 32);
}
#endif
