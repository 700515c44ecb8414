// Least-squares trends of rows of numbers, by Gram and Schmidt's orthogonalisation.
#pragma once
#include <numeric>

#include "rows.hpp"

// Takes from the rows after the first `terms` their trend in those. Each row has `count` numbers, which count in the
// trend by their `weights`, squared. A term that adds next to nothing to the earlier ones is left out.
inline void take_off_trend(double* rows, int terms, int all, const double* weights, std::size_t count) {
    constexpr double NEGLIGIBLE = 1e-10;  // root mean square, of terms whose size is about 1
    const double total = std::transform_reduce(weights, weights + count, weights, 0.0);
    std::vector<double> weighted(count);
    for (int t = 0; t < terms; ++t) {
        const double* term = rows + t * count;
        for (std::size_t i = 0; i < count; ++i) weighted[i] = term[i] * weights[i] * weights[i];
        const double square = std::transform_reduce(term, term + count, weighted.begin(), 0.0);
        if (!(square > NEGLIGIBLE * NEGLIGIBLE * total)) continue;
        for (double* row = rows + (t + 1) * count; row < rows + all * count; row += count) {
            const double share = std::transform_reduce(row, row + count, weighted.begin(), 0.0) / square;
            for (std::size_t i = 0; i < count; ++i) row[i] -= share * term[i];
        }
    }
}

// Of the first `suspects` columns, the one that lies furthest from the trend of the rest; then, about the trend of
// all but that one, how far it lies beyond them and how far they range. Rows are terms and then deviations.
struct StandingOut {
    int column = 0;
    double excess = -INFINITE, width = 0;

    StandingOut(const double* given, int terms, int all, std::size_t count, int suspects) {
        std::vector<double> rows(given, given + all * count), weights(count, 1.0);
        std::fill_n(weights.begin(), suspects, 0.0);
        take_off_trend(rows.data(), terms, all, weights.data(), count);
        double furthest = -1;
        for (int i = 0; i < suspects; ++i)
            for (int r = terms; r < all; ++r)
                if (std::abs(rows[r * count + i]) > furthest) furthest = std::abs(rows[r * count + i]), column = i;
        rows.assign(given, given + all * count), std::fill_n(weights.begin(), suspects, 1.0), weights[column] = 0;
        take_off_trend(rows.data(), terms, all, weights.data(), count);
        for (int r = terms; r < all; ++r) {
            double *row = &rows[r * count], own = row[column];
            row[column] = row[column ? 0 : 1];
            const auto [low, high] = std::minmax_element(row, row + count);
            excess = std::max({excess, own - *high, *low - own}), width = std::max(width, *high - *low);
        }
    }
};
