// The linear rows that the small LP and QP share.
#pragma once
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "kernels.hpp"

constexpr double EPS = std::numeric_limits<double>::epsilon();
constexpr double INFINITE = std::numeric_limits<double>::infinity();
using Small = std::array<double, MOST>;

inline double dot(const Small& a, const Small& b) {
    double sum = 0;
    for (int k = 0; k < MOST; ++k) sum += a[k] * b[k];
    return sum;
}

// A row's slopes in all the unknowns.
inline Small normal(const Rows& rows, int j) {
    Small a{};
    for (int k = 0; k < rows.steps; ++k) a[k] = rows.slope[k * rows.count + j];
    a[rows.steps] = j < rows.count - rows.hard ? -1 : 0;
    return a;
}

// Finds the row to enter a basis. Those that are held are met by definition, whatever their rounding.
class Pricing {
  public:
    explicit Pricing(const Rows& rows) : rows(rows), offset(rows.count) {}

    void hold(int j) { offset[j] = -INFINITE; }
    void release(int j) { offset[j] = 0; }
    Worst worst(const Small& z) const { return kernels->worst(rows, z.data(), offset.data()); }

  private:
    const Rows& rows;
    std::vector<double> offset;
};
