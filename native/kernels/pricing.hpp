// The one loop over all rows in a pivot of the LP or the QP.
#pragma once
#include "vectors.hpp"

namespace {

Worst worst(const Rows& rows, const double* z, const double* offset) {
    const Vec soft = Vec{} + double(rows.count - rows.hard), level = Vec{} + z[rows.steps];
    Vec high = Vec{} - INF, high_at{};
    cover(rows.count, [&](int first, int width) {
        const Vec index = lanes() + double(first);
        Vec excess = read(rows.value + first, width) + read(offset + first, width) - (index < soft ? level : Vec{});
        for (int k = 0; k < rows.steps; ++k) excess += read(rows.slope + k * rows.count + first, width) * z[k];
        if (width < LANES) excess = index < double(width) ? excess : Vec{} - INF;
        high_at = excess > high ? index : high_at, high = higher(excess, high);
    });
    const double highest = most(high);  // among equals the first row wins, on any width
    return {int(least(high == highest ? high_at : Vec{} + INF)), highest};
}

}  // namespace
