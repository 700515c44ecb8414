// A decimal number as the nearest double, in integer arithmetic that is the same on every platform.
// As in Eisel and Lemire's method, one product with a truncated power of five nearly always decides the rounding.
// The rest, about one number in a thousand, are compared exactly with the halfway point.
#pragma once
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

#include "words.hpp"

namespace text {

using Text = const char*;

// A positive whole number of any size.
class Big {
  public:
    explicit Big(Word value) {
        for (; value; value >>= 32) limbs.push_back(std::uint32_t(value));
    }

    void multiply(std::uint32_t factor, Word addend = 0) {
        for (auto& limb : limbs) addend += Word(limb) * factor, limb = std::uint32_t(addend), addend >>= 32;
        if (addend) limbs.push_back(std::uint32_t(addend));
    }

    // Rounds down.
    void divide(std::uint32_t divisor) {
        Word rest = 0;
        for (auto limb = limbs.rbegin(); limb != limbs.rend(); ++limb)
            rest = rest << 32 | *limb, *limb = std::uint32_t(rest / divisor), rest %= divisor;
        if (!limbs.back()) limbs.pop_back();
    }

    // Multiplies by 2^twos 5^fives, taking a negative exponent as 0.
    void scale(int twos, int fives) {
        for (; fives >= 13; fives -= 13) multiply(1220703125);
        for (; fives > 0; --fives) multiply(5);
        if (twos > 0) multiply(std::uint32_t(1) << twos % 32), limbs.insert(limbs.begin(), twos / 32, 0);
    }

    int bits() const { return 32 * int(limbs.size()) + 32 - leading_zeros(limbs.back()); }

    // The first 64 bits, of a number that has more.
    Word top() const {
        const auto limb = limbs.rbegin();
        const int spare = leading_zeros(limb[0]) - 32;
        return (Word(limb[0]) << 32 | limb[1]) << spare | Word(limb[2]) >> (32 - spare);
    }

    bool operator<(const Big& other) const {
        if (limbs.size() != other.limbs.size()) return limbs.size() < other.limbs.size();
        return std::lexicographical_compare(limbs.rbegin(), limbs.rend(), other.limbs.rbegin(), other.limbs.rend());
    }

  private:
    std::vector<std::uint32_t> limbs;  // the lowest first
};

// A power of ten lies from mantissa 2^twos up to (mantissa + 1) 2^twos. The mantissa's first bit is set.
struct Power {
    Word mantissa;
    int twos;
};

constexpr int LEAST_TENS = -342, MOST_TENS = 308;  // beyond these, 19 digits make zero or infinity

inline const auto POWERS = [] {
    std::array<Power, MOST_TENS - LEAST_TENS + 1> powers{};
    constexpr int ROOM = 896;  // 2^ROOM / 5^342 still has more than 64 bits
    Big up(1), down(1);
    up.scale(ROOM, 0), down.scale(ROOM, 0);
    for (int tens = 0; tens <= MOST_TENS; ++tens, up.multiply(5))
        powers[tens - LEAST_TENS] = {up.top(), up.bits() - 64 - ROOM + tens};
    for (int tens = 0; tens >= LEAST_TENS; --tens, down.divide(5))
        powers[tens - LEAST_TENS] = {down.top(), down.bits() - 64 - ROOM + tens};
    return powers;
}();

constexpr Word INFINITE_BITS = Word(0x7FF) << 52;

// A double's bits. If not `sure`, the nearest double is this one or the next above it.
struct Estimate {
    Word bits;
    bool sure;
};

// Of whole 10^tens, or if `cut` of a number with more digits than the 19 of `whole`. Out of range, it is infinite.
inline Estimate estimate(Word whole, std::int64_t tens, bool cut) {
    if (!whole) return {0, true};
    if (tens < LEAST_TENS || tens > MOST_TENS) return {INFINITE_BITS, true};
    const Power power = POWERS[tens - LEAST_TENS];
    const int shift = leading_zeros(whole);
    // The truncated power and the product's lower half each lose less than 1, and cut digits less than 2^shift.
    const Word product = high_product(whole << shift, power.mantissa), lost = 2 + (Word(cut) << shift);
    int dropped = 10 + int(product >> 63);                    // bits, to leave 53
    int exponent = power.twos + 64 - shift + dropped + 1074;  // the double's, less the 1 that the first bit will add
    if (exponent < 0) {                                       // subnormal
        dropped -= exponent, exponent = 0;
        if (dropped > 63) return {INFINITE_BITS, true};
    }
    const Word half = Word(1) << (dropped - 1), rest = product & (2 * half - 1);
    return {(Word(exponent) << 52) + (product >> dropped) + (rest > half), half - rest >= lost};
}

// The bits of the double nearest to the digits from `first` to `last`, read as a whole number, times 10^tens.
// They are infinite if it is out of range. One decimal mark may stand among the digits.
// It is rare, and kept apart so that the common case stays in registers.
NEVER_INLINE inline Word nearest_bits(Text first, Text last, std::int64_t tens) {
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    Word whole = 0;
    std::int64_t cut = 0;
    for (Text p = first; p < last; ++p) {
        if (!is_digit(*p)) continue;
        if (whole < 1000000000000000000) whole = 10 * whole + Word(*p - '0');
        else ++cut;
    }
    const auto [bits, sure] = estimate(whole, tens + cut, cut > 0);
    if (sure || bits >= INFINITE_BITS) return bits;

    const int exponent = std::max(int(bits >> 52) - 1, 0), twos = exponent - 1075;
    Big number(0), halfway(2 * (bits - (Word(exponent) << 52)) + 1);  // times 10^tens, and times 2^twos
    for (Text p = first; p < last; ++p)
        if (is_digit(*p)) number.multiply(10, Word(*p - '0'));
    number.scale(int(tens) - twos, int(tens)), halfway.scale(twos - int(tens), -int(tens));
    if (number < halfway) return bits;
    return halfway < number ? bits + 1 : bits + bits % 2;  // a tie goes to the even one
}

}  // namespace text
