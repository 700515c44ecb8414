// Rows of plain numbers in text. A line that is anything else is marked ODD, for Python to judge.
#pragma once
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <string>
#include <vector>

#include "decimal.hpp"
#include "parallel.hpp"

namespace text {

enum Line : std::uint8_t { ROW, BLANK, ODD, MISSING };  // MISSING: some number is NaN
enum Slot : std::int64_t { IGNORED = -1, LABEL = -2 };  // a slot from 0 up is a column of the result

struct Format {
    char separator, decimal;    // a space stands for any run of spaces and tabs
    const std::int64_t* slots;  // one for each cell of a row
    std::int64_t cells, columns, longest;
};

constexpr int AHEAD = 8;  // bytes from a line's feed on that must be readable
constexpr int MOST_DIGITS = 800;  // enough to write any double exactly; the cost grows with their square
constexpr Word TENS[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};

// Eight characters, the first in the lowest byte, in which the digits have become 0 to 9. Compilers make it one load.
inline Word eight(Text p) {
    const auto at = [p](int i) { return Word(std::uint8_t(p[i])) << 8 * i; };
    return (at(0) | at(1) | at(2) | at(3) | at(4) | at(5) | at(6) | at(7)) ^ 0x3030303030303030;
}

// Its lowest set bit, if any, is the top one of the first byte that is no digit.
inline Word others(Word word) { return (word | (word + 0x7676767676767676)) & 0x8080808080808080; }

// Joins digits into pairs, those into fours, and those into one number.
inline Word joined(Word word) {
    word = (word * (10 << 8 | 1)) >> 8 & 0x00FF00FF00FF00FF;
    word = (word * (100 << 16 | 1)) >> 16 & 0x0000FFFF0000FFFF;
    return (word * (Word(10000) << 32 | 1)) >> 32;
}

// Appends the digits at p to `whole`, which wraps beyond 19 of them, and gives their end.
inline Text digits(Text p, Word& whole) {
    Word word;
    for (; !others(word = eight(p)); p += 8) whole = whole * TENS[8] + joined(word);
    const unsigned bit = trailing_zeros(others(word)), count = bit / 8;  // with no branch on how many there are
    whole = whole * TENS[count] + joined(word << 8 << (63 - bit));
    return p + count;
}

// The same for the digits before the decimal mark. Up to three, as is usual, take half the work.
inline Text leading_digits(Text p, Word& whole) {
    const auto word = std::uint32_t(eight(p)), ends = std::uint32_t(others(word));
    if (!ends) return digits(p, whole);
    const unsigned bit = trailing_zeros(ends);
    const std::uint32_t pairs = ((word << 8 << (31 - bit)) * (10 << 8 | 1)) >> 8 & 0x00FF00FF;
    whole = (pairs * (100 << 16 | 1)) >> 16;
    return p + bit / 8;
}

// The correctly rounded number at p. Gives its end, or null if there is none or it is out of range.
inline Text number(Text p, char decimal, double& value) {
    static constexpr double EXACT[] = {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
    static constexpr double SIGNS[] = {1, -1};  // they are random, so a branch would be mispredicted
    const bool negative = *p == '-';
    const Text first = p += negative | (*p == '+');
    Word whole = 0;
    p = leading_digits(p, whole);
    std::int64_t count = p - first, places = 0;
    if (*p == decimal) {
        const Text fraction = p + 1;
        p = digits(fraction, whole);
        count += places = p - fraction;
    }
    if (count == 0) return nullptr;
    const Text last = p;
    if (*p >= 'D' && ((*p | 32) == 'e' || (*p | 32) == 'd')) {
        const bool down = *++p == '-';
        const Text from = p += down || *p == '+';
        Word exponent = 0;
        if ((p = digits(p, exponent)) == from || p - from > 8) return nullptr;
        places += down ? std::int64_t(exponent) : -std::int64_t(exponent);
    } else if (count <= 14 && FLT_EVAL_METHOD == 0) {  // both operands are exact, so there is one rounding (Clinger)
        return value = double(std::int64_t(whole)) / EXACT[places] * SIGNS[negative], p;
    }
    Estimate found = estimate(whole, -places, false);
    if (count > 19 || !found.sure)
        found.bits = count > MOST_DIGITS ? INFINITE_BITS : nearest_bits(first, last, -places);
    if (found.bits >= INFINITE_BITS) return nullptr;
    found.bits |= Word(negative) << 63;
    std::memcpy(&value, &found.bits, sizeof value);
    return p;
}

// The end of a NaN at p, or null.
inline Text not_a_number(Text p) {
    p += *p == '-' || *p == '+';
    return (p[0] | 32) == 'n' && (p[1] | 32) == 'a' && (p[2] | 32) == 'n' ? p + 3 : nullptr;
}

// The end of the cell at p, up to any blank, quote or comment mark. Null if that leaves nothing.
inline Text bare_word(Text p, char separator) {
    const Text first = p;
    while (std::uint8_t(*p) > '#' && *p != separator) ++p;
    return p == first || *first == '%' || *first == '/' ? nullptr : p;
}

// Reads the usual lines of a large file: bare numbers and words, with one separator between them.
// Stops at any other line, or after `most`. Gives their count, and moves `start` past them.
FLATTENED inline std::int64_t plain_rows(Text& start, std::int64_t most, const Format format, double* out,
                                         Text origin, std::int64_t* labels) {
    const std::int64_t* last = format.slots + format.cells - 1;
    for (std::int64_t line = 0; line < most; ++line, out += format.columns) {
        Text p = start;
        for (const std::int64_t* slot = format.slots;; ++slot, ++p) {
            if (*slot >= 0) {
                if (!(p = number(p, format.decimal, out[*slot]))) return line;
            } else {
                const Text first = p;
                if (!(p = bare_word(p, format.separator))) return line;
                if (*slot == LABEL && labels) labels[2 * line] = first - origin, labels[2 * line + 1] = p - origin;
            }
            if (slot == last) break;
            if (*p != format.separator) return line;
        }
        if (*p == '\r') ++p;
        if (*p != '\n' || p - start > format.longest) return line;
        start = p + 1;
    }
    return most;
}

// Any line, up to its feed at `end`. `label` receives that cell's ends, given that the line starts at `offset`.
FLATTENED inline Line row(Text p, Text end, std::int64_t offset, const Format format, double* out,
                          std::int64_t* label) {
    const Text start = p;
    const char separator = format.separator;
    const auto blank = [&](char c) { return c == ' ' || (c == '\t' && separator != '\t'); };
    const auto skip = [&] { while (p < end && blank(*p)) ++p; };
    if (end - p > format.longest) return ODD;
    while (end > p && (blank(end[-1]) || end[-1] == separator)) --end;
    if (end > p && end[-1] == '\r') --end;
    while (end > p && (blank(end[-1]) || end[-1] == separator)) --end;
    skip();
    if (p == end) return BLANK;
    if (*p == '#' || *p == '%' || *p == '!' || *p == '/') return ODD;
    std::int64_t missing = 0;
    for (std::int64_t cell = 0; cell < format.cells; ++cell) {
        const std::int64_t slot = format.slots[cell];
        const bool quoted = p < end && *p == '"';
        const Text first = p += quoted;
        if (slot >= 0) {
            if (!(p = number(first, format.decimal, out[slot]))) p = not_a_number(first), out[slot] = NAN, ++missing;
            if (!p || p > end) return ODD;  // the last, where the decimal mark is a separator too
        } else {
            for (; p < end && *p != '"' && (quoted || (*p != separator && !(separator == ' ' && *p == '\t'))); ++p)
                if ((std::uint8_t(*p) < ' ' && *p != '\t') || *p == '#') return ODD;
            if (slot == LABEL) label[0] = offset + (first - start), label[1] = offset + (p - start);
        }
        if (quoted && (p == end || *p++ != '"')) return ODD;
        const Text last = p;
        skip();
        if (p == end) return cell + 1 < format.cells ? ODD : missing ? MISSING : ROW;
        if (separator == ' ' ? p == last : *p++ != separator) return ODD;
        skip();
    }
    return ODD;
}

// Gives the count of lines that end in a line feed and, if `room` allows, a kind and a row for each.
inline std::int64_t rows(Text begin, std::int64_t size, const Format& format, int threads, std::int64_t room,
                         double* out, std::uint8_t* kinds, std::int64_t* labels) {
    const auto feed = [](Text p, Text end) { return p < end ? Text(std::memchr(p, '\n', end - p)) : nullptr; };
    const std::int64_t parts = 8 * threads;
    std::vector<Text> cuts(parts + 1, begin);
    std::vector<std::int64_t> firsts(parts + 1, 0);
    for (std::int64_t i = 1; i <= parts; ++i) {
        const Text cut = feed(std::max(cuts[i - 1], begin + size * i / parts), begin + size);
        cuts[i] = cut ? cut + 1 : begin + size;
    }
    parallel_for(parts, threads, [&](std::int64_t i) {
        for (Text p = cuts[i]; p < cuts[i + 1];) {
            std::uint8_t count = 0;  // counted in bytes, the loop vectorises well
            for (const Text stop = p + std::min<std::int64_t>(240, cuts[i + 1] - p); p < stop; ++p) count += *p == '\n';
            firsts[i + 1] += count;
        }
    });
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    if (firsts.back() > room) return firsts.back();
    parallel_for(parts, threads, [&](std::int64_t i) {
        std::int64_t line = firsts[i], unused[2];
        Text p = cuts[i];
        const std::int64_t most = std::min(firsts[i + 1], firsts.back() - AHEAD) - line;  // each line has a byte
        if (most > 0 && format.cells > 0) {
            const std::int64_t count =
                plain_rows(p, most, format, out + line * format.columns, begin, labels ? labels + 2 * line : nullptr);
            std::fill_n(kinds + line, count, ROW), line += count;
        }
        std::string padded;
        for (Text end; (end = feed(p, cuts[i + 1])); p = end + 1, ++line) {
            const Text own = begin + size - end >= AHEAD ? p : padded.assign(p, end).append(AHEAD, '\n').data();
            kinds[line] = row(own, own + (end - p), p - begin, format, out + line * format.columns,
                              labels ? labels + 2 * line : unused);
        }
    });
    return firsts.back();
}

}  // namespace text
