// The matrices of a rigid motion, and their derivatives. A matrix is 3 x 4, with a last row (0, 0, 0, 1) left out.
#pragma once
#include "rows.hpp"

using Matrix = std::array<double, 12>;

// A turn about a unit vector, or a shift along it. The points move the opposite way.
struct Step {
    std::array<double, 3> along;
    bool turns;

    // The step's generator times a matrix; `weight` is the last entry of the row left out.
    Matrix rate(const Matrix& m, double weight) const {
        Matrix out{};
        for (int r = 0; r < 3; ++r) {
            const int next = (r + 1) % 3, last = (r + 2) % 3;
            if (!turns) out[4 * r + 3] = -along[r] * weight;
            else
                for (int c = 0; c < 4; ++c)
                    out[4 * r + c] = m[4 * next + c] * along[last] - m[4 * last + c] * along[next];
        }
        return out;
    }
};

// The turns stand together, either before or after all the shifts.
struct Motion {
    Matrix base;
    std::vector<Step> steps;

    int size() const { return int(steps.size()); }

    // The matrix at x, then its derivative in each parameter.
    void matrices(const double* x, Matrix* out) const {
        out[0] = base;
        for (int k = 0; k < size(); ++k) {
            const Step& step = steps[k];
            if (step.turns) {
                const double sine = std::sin(x[k]), half = std::sin(x[k] / 2), versine = 2 * half * half;
                for (int i = 0; i <= k; ++i) {
                    const Matrix first = step.rate(out[i], 0), second = step.rate(first, 0);
                    for (int e = 0; e < 12; ++e) out[i][e] += sine * first[e] + versine * second[e];
                }
            } else {
                for (int r = 0; r < 3; ++r) out[0][4 * r + 3] -= x[k] * step.along[r];
            }
            out[k + 1] = step.rate(out[0], 1);
        }
    }

    // With turns of H radians in all, a point at distance L from the pivot strays from its linearised path by at
    // most L H^2 / 2. Shifts of S before the turns lengthen L, and add H S.
    void stray(const double* x, const double* half, Matrix& pivot, double& swing, double& drift) const {
        double angle = 0, squares = 0;
        pivot = base;
        for (int k = 0; k < size(); ++k) {
            if (steps[k].turns) angle += half[k];
            else if (!steps[0].turns) {
                squares += half[k] * half[k];
                for (int r = 0; r < 3; ++r) pivot[4 * r + 3] -= x[k] * steps[k].along[r];
            }
        }
        swing = angle * angle / 2, drift = std::sqrt(squares) * (swing + angle);
    }
};
