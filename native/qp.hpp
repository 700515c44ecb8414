// The quadratic program of one SQP step: minimise s + step' H step / 2 over the rows.
// An active-set method in dual form (Goldfarb and Idnani): it adds the worst row and never holds
// dependent ones, so duplicates, grids and perfect elements need no special care.
#pragma once
#include "rows.hpp"

class StepProgram {
  public:
    int held = 0;  // the active rows, with their multipliers
    std::array<int, MOST> active{};
    Small multiplier{}, z{};

    StepProgram(const Rows& rows, const double* hessian) : rows(rows), n(rows.steps + 1), pricing(rows) {
        for (int r = 0; r < rows.steps; ++r) std::copy_n(hessian + r * rows.steps, rows.steps, curvature[r].begin());
        curvature[n - 1][n - 1] = 1e-3;  // keeps the program strictly convex; it fades as s goes to 0
    }

    // False if the hard rows cannot be met. The rows that were active in a like program are tried first.
    bool solve(const std::vector<int>& likely = {}) {
        bool feasible = true;
        stationary(Small{}, 0);
        for (int row : likely)
            if (feasible && violated(rows.value[row] + dot(normal(rows, row), z))) feasible = add(row);
        for (int round = 0; feasible && round < 40 * n; ++round) {
            const auto [enter, excess] = pricing.worst(z);
            if (!violated(excess)) break;
            feasible = add(enter);
        }
        return feasible;
    }

  private:
    const Rows& rows;
    const int n;
    Pricing pricing;
    Small curvature[MOST] = {}, z_rate{}, multiplier_rate{};

    bool violated(double excess) const {
        double size = 1;
        for (int k = 0; k < n; ++k) size += std::abs(z[k]);
        return excess > EPS * size;
    }

    // Raises the entering row's multiplier until the row is met, dropping rows whose own reaches 0.
    bool add(int enter) {
        const Small a = normal(rows, enter);
        for (double force = 0;;) {
            stationary(a, force);
            double give = 0, room = INFINITE;
            for (int k = 0; k < n && held < n; ++k) give += z_rate[k] * dot(curvature[k], z_rate);
            const bool independent = held < n && give > 1e-20 * dot(a, a);
            const double needed = independent ? (rows.value[enter] + dot(a, z)) / give : INFINITE;
            int leave = -1;
            for (int i = 0; i < held; ++i)
                if (multiplier_rate[i] < -1e-12 && std::max(0.0, multiplier[i]) / -multiplier_rate[i] < room)
                    room = std::max(0.0, multiplier[i]) / -multiplier_rate[i], leave = i;
            if (needed <= room || leave < 0) {
                if (independent) active[held++] = enter, pricing.hold(enter);
                stationary(Small{}, 0);
                return independent;
            }
            force += room, pricing.release(active[leave]), active[leave] = active[--held];
        }
    }

    // Solves the KKT system of the active rows under a force along `a`, and its rate in that force.
    void stationary(const Small& a, double force) {
        const int size = n + held;
        double system[2 * MOST][2 * MOST + 2];
        for (int r = 0; r < size; ++r) std::fill_n(system[r], size + 2, 0.0);
        for (int k = 0; k < n; ++k) {
            std::copy_n(curvature[k].begin(), n, system[k]);
            system[k][size] = -force * a[k] - (k == n - 1), system[k][size + 1] = -a[k];
        }
        for (int i = 0; i < held; ++i) {
            const Small b = normal(rows, active[i]);
            for (int k = 0; k < n; ++k) system[k][n + i] = system[n + i][k] = b[k];
            system[n + i][size] = -rows.value[active[i]];
        }
        for (int c = 0; c < size; ++c) {
            int pivot = c;
            for (int r = c + 1; r < size; ++r)
                if (std::abs(system[r][c]) > std::abs(system[pivot][c])) pivot = r;
            if (pivot != c) std::swap_ranges(system[c] + c, system[c] + size + 2, system[pivot] + c);
            for (int r = c + 1; r < size; ++r)
                if (const double factor = system[r][c] / system[c][c]; factor != 0)
                    for (int k = c + 1; k < size + 2; ++k) system[r][k] -= factor * system[c][k];
        }
        for (int r = size - 1; r >= 0; --r) {
            for (int side = size; side < size + 2; ++side) {
                for (int k = r + 1; k < size; ++k) system[r][side] -= system[r][k] * system[k][side];
                system[r][side] /= system[r][r];
            }
            (r < n ? z[r] : multiplier[r - n]) = system[r][size];
            (r < n ? z_rate[r] : multiplier_rate[r - n]) = system[r][size + 1];
        }
    }
};

// The objective, which is infinite if any row is not a number, and the largest hard row or 0.
inline std::pair<double, double> standing(const double* values, int count, int hard) {
    double value = -INFINITE, violation = 0;
    bool numbers = true;
    for (int j = 0; j < count - hard; ++j) value = std::max(value, values[j]), numbers &= !std::isnan(values[j]);
    for (int j = count - hard; j < count; ++j)
        violation = std::max(violation, values[j]), numbers &= !std::isnan(values[j]);
    return {numbers ? value : INFINITE, violation};
}

// The program counts the objective from its present value.
inline std::vector<double> levelled(const Rows& rows) {
    std::vector<double> values(rows.value, rows.value + rows.count);
    const double value = standing(rows.value, rows.count, rows.hard).first;
    for (int j = 0; j < rows.count - rows.hard; ++j) values[j] -= value;
    return values;
}

// The rows' values after a step, if they were linear.
inline std::vector<double> predicted(const Rows& rows, const Small& step) {
    std::vector<double> values(rows.value, rows.value + rows.count);
    for (int k = 0; k < rows.steps; ++k)
        for (int j = 0; j < rows.count; ++j) values[j] += rows.slope[k * rows.count + j] * step[k];
    return values;
}
