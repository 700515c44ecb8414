// The descent of any model to a local optimum. solve/sqp.py explains the method.
#pragma once
#include "algebra.hpp"
#include "model.hpp"
#include "principal.hpp"
#include "qp.hpp"

// A model's rows at one x.
struct Linearised {
    Small x{};
    std::vector<double> numbers;
    Rows rows{};
    double value = 0, violation = 0;

    void take(const Model& model, const Small& at) {
        x = at, numbers.resize((1 + model.size) * model.count);
        rows = model.rows(x.data(), nullptr, nullptr, numbers.data(), numbers.data() + model.count);
        std::tie(value, violation) = standing(rows.value, rows.count, rows.hard);
    }
};

// The gradients of the active rows in (x, objective), by their singular values.
class Contacts {
  public:
    Contacts(const Rows& rows, const std::vector<int>& active) : size(rows.steps), held(int(active.size())) {
        double columns[MOST * MOST], axes[MOST * MOST];
        for (int i = 0; i < held; ++i) normals[i] = normal(rows, active[i]);
        for (int k = 0; k <= size; ++k)
            for (int i = 0; i < held; ++i) columns[k * held + i] = normals[i][k];
        orthogonalise(columns, held, size + 1, strengths.data(), axes, 1e-16);
        for (int i = 0; i <= size; ++i) std::copy_n(axes + i * (size + 1), size + 1, directions[i].begin());
    }

    // The shortest step in x that changes the active rows by these amounts, beside the objective.
    Small step_for(const Small& changes) const {
        Small step{};
        for (int i = 0; i <= size && strengths[i] > DEPENDENT * strengths[0]; ++i) {
            const double along = dot(times(normals, directions[i]), changes) / (strengths[i] * strengths[i]);
            step = stepped(step, along, directions[i]);
        }
        step[size] = 0;
        return step;
    }

    // Writes orthonormal rows that span the steps in x which keep the contacts, and returns how many.
    int along(Square& free) const {
        int count = 0;
        for (int i = 0; i <= size; ++i) {
            if (strengths[i] > DEPENDENT) continue;
            Small own = directions[i];
            own[size] = 0;
            for (int twice = 0; twice < 2; ++twice)
                for (int k = 0; k < count; ++k) own = stepped(own, -dot(own, free[k]), free[k]);
            if (length(own) > DEPENDENT) free[count++] = stepped({}, 1 / length(own), own);
        }
        return count;
    }

  private:
    static constexpr double DEPENDENT = 1e-10;  // a smaller singular value is rounding
    int size, held;
    Square normals{}, directions{};
    Small strengths{};
};

class Descent {
  public:
    Linearised here;
    std::vector<int> active;  // the rows with a positive multiplier
    int iterations = 0;

    // No objective is below `floor`. A gain below `noise` is rounding, and `penalty` is a violation's first price.
    Descent(const Model& model, const Small& start, double floor, double noise, double penalty)
        : model(model), size(model.size), floor(floor), noise(noise), penalty(penalty) {
        here.take(model, start);
    }

    // To a local optimum, or until the objective is `enough`.
    void run(double enough) {
        bool curved = false, relaxed = false;
        double polished = INFINITE;
        while (iterations < MOST_ITERATIONS) {
            ++iterations;
            const Curvature bend = curved ? curvature() : Curvature{};
            const auto [step, expected] = proposal(bend.hessian);
            const bool vertex = int(active.size()) > size;
            const double now = merit(), gain = now - expected, stride = length(step);
            if (now <= enough + noise) return;
            if (gain > noise) {
                const double share = line_search(step, gain);
                if (share == 0 && (damping > 1e12 || (curved && gain < 100 * noise))) return;
                if (share == 1 && vertex && damping <= FIRST_DAMPING && has_arrived(stride, expected)) return;
                // After a failure, a like step would be about half as long under the new damping.
                damping = share == 1 ? std::max(damping / 10, LEAST_DAMPING)
                                     : std::max(10 * damping, 0.1 * gain / (stride * stride));
                curved = share < 1 || !vertex;
            } else if (!vertex && !(curved && (relaxed || damping == LEAST_DAMPING))) {
                curved = relaxed = true, damping = LEAST_DAMPING;  // damping may hide a gain
            } else if (vertex && stride <= noise / 8) {
                return;
            } else if (attempt(step, now + noise, noise) && !vertex && 1e3 * noise < stride && stride < polished / 2) {
                polished = stride;  // along the contacts, the value settles long before the element
            } else if (vertex || !bend.downhill || !leave_saddle(*bend.downhill)) {
                return;
            }
        }
    }

  private:
    static constexpr int MOST_ITERATIONS = 150;
    static constexpr double FIRST_DAMPING = 1e-6;      // too small to change which rows hold a vertex
    static constexpr double LEAST_DAMPING = 1e-10;     // keeps the QP strictly convex, and is too small to bend a step
    static constexpr double LEAST_MULTIPLIER = 1e-13;  // a row with less is not active
    static constexpr double LONGEST_STEP = 0.5;        // in part sizes or radians: no linearisation reaches further
    static constexpr double MOST_PENALTY = 1e6;

    // A convex Hessian that is exact along the contacts, and a direction of negative curvature.
    struct Curvature {
        Square hessian{};
        std::optional<Small> downhill;
    };

    const Model& model;
    const int size;
    const double floor, noise;
    double penalty, damping = FIRST_DAMPING;
    std::vector<double> multipliers;  // of the active rows
    Linearised there;

    double merit() const { return here.value + penalty * here.violation; }

    // Whether Newton's step to a vertex was too short for the rows to bend along it by any rounding.
    bool has_arrived(double stride, double expected) const {
        return merit() <= expected + noise && stride * stride <= noise * std::min(merit() - floor, 1.0) / 8;
    }

    // The QP's step, and the merit that the linearised rows expect of it.
    std::pair<Small, double> proposal(const Square& hessian) {
        Small step{};
        if (solve(here.rows, 0, hessian, damping, step)) {
            double price = 0;
            for (std::size_t i = 0; i < active.size(); ++i)
                if (active[i] >= model.count - model.hard) price += multipliers[i];
            penalty = std::min(std::max(penalty, 2 * price), MOST_PENALTY);
        } else {
            // A firmer step serves the hard rows alone. Without any, only rounding can have defeated the QP.
            const int first = model.hard ? model.count - model.hard : 0, count = model.count - first;
            std::vector<double> slopes(size * count);
            for (int k = 0; k < size; ++k)
                std::copy_n(here.rows.slope + k * model.count + first, count, &slopes[k * count]);
            active.clear();
            solve({here.rows.value + first, slopes.data(), size, count, 0}, first, hessian, 1 + damping, step);
            penalty = std::min(10 * penalty, MOST_PENALTY);
        }
        if (!(length(step) < INFINITE)) return {Small{}, merit()};
        const auto [value, violation] = standing(predicted(here.rows, step).data(), model.count, model.hard);
        return {step, value + penalty * violation};
    }

    // Whether the hard rows could be met. `rows` are the model's from `first` on.
    bool solve(const Rows& rows, int first, const Square& hessian, double firmness, Small& step) {
        double curvature[MOST * MOST];
        for (int r = 0; r < size; ++r)
            for (int c = 0; c < size; ++c) curvature[r * size + c] = hessian[r][c] + (r == c ? firmness : 0);
        const std::vector<double> values = levelled(rows);
        const Rows level{values.data(), rows.slope, size, rows.count, rows.hard};
        StepProgram program(level, curvature);
        const bool feasible = program.solve(active);
        active.clear(), multipliers.clear();
        for (int k = 0; k < program.held; ++k)
            if (program.multiplier[k] > LEAST_MULTIPLIER)
                active.push_back(first + program.active[k]), multipliers.push_back(program.multiplier[k]);
        std::copy_n(program.z.begin(), size, step.begin());
        return feasible;
    }

    // Moves to x if its merit is within the ceiling. A violation up to `pardoned` costs nothing.
    bool move(const Small& x, double ceiling, double pardoned) {
        there.take(model, x);
        if (!(there.value + penalty * std::max(there.violation - pardoned, 0.0) <= ceiling)) return false;
        std::swap(here, there);
        return true;
    }

    // Takes the step, if need be bent back onto the contacts (against the Maratos effect).
    bool attempt(const Small& step, double ceiling, double pardoned = 0) {
        const Small x = stepped(here.x, 1, step);
        if (move(x, ceiling, pardoned)) return true;
        Small shortfalls{};
        for (std::size_t i = 0; i < active.size(); ++i)
            shortfalls[i] = here.rows.value[active[i]] - there.rows.value[active[i]] +
                            dot(normal(here.rows, active[i]), step);
        const Small correction = Contacts(there.rows, active).step_for(shortfalls);
        return length(correction) < length(step) && move(stepped(x, 1, correction), ceiling, pardoned);
    }

    // Armijo's rule. Returns the share of the step that was taken.
    double line_search(const Small& step, double gain) {
        const double now = merit();
        double share = std::min(1.0, LONGEST_STEP * std::max(1.0, length(here.x)) / length(step));
        share = std::min(share, (now - floor) / gain);  // at the floor a distance is 0, and has a kink
        for (int tries = 0; tries < 4; ++tries, share /= 4)
            if (attempt(stepped({}, share, step), now - 0.05 * share * gain)) return share;
        return 0;
    }

    Curvature curvature() {
        Curvature found;
        if (!size || active.empty()) return found;
        // Distances bend on a scale no finer than the objective above its floor: differences must stay well below it.
        const double reach = std::min(std::max(1e-3 * (merit() - floor), 1e4 * noise), 1e-6);
        const Square hessian = lagrangian_hessian(reach);
        Square free{}, reduced{};
        const int count = Contacts(here.rows, active).along(free);
        for (int r = 0; r < count; ++r)
            for (int c = 0; c <= r; ++c) reduced[r][c] = reduced[c][r] = dot(free[r], times(hessian, free[c]));
        const Spectrum bends(reduced, count);

        double largest = 0, lowest = -10 * noise / reach;
        for (const Small& row : hessian)
            for (double entry : row) largest = std::max(largest, std::abs(entry));
        for (int k = 0; k < size; ++k) found.hessian[k][k] = largest;  // across the contacts, any firm value serves
        for (int i = 0; i < count; ++i) {
            Small axis{};
            for (int k = 0; k < count; ++k) axis = stepped(axis, bends.vectors[i][k], free[k]);
            const double bend = bends.values[i], convex = std::max(bend, -0.01 * bend);
            for (int r = 0; r < size; ++r)
                found.hessian[r] = stepped(found.hessian[r], (convex - largest) * axis[r], axis);
            if (bend < lowest) lowest = bend, found.downhill = axis;
        }
        return found;
    }

    // By central differences of the slopes.
    Square lagrangian_hessian(double reach) {
        Square hessian{};
        for (int k = 0; k < size; ++k)
            for (double side : {1.0, -1.0}) {
                Small x = here.x;
                x[k] += side * reach, there.take(model, x);
                for (std::size_t i = 0; i < active.size(); ++i)
                    hessian[k] = stepped(hessian[k], side * multipliers[i], normal(there.rows, active[i]));
                hessian[k][size] = 0;
            }
        for (int r = 0; r < size; ++r)
            for (int c = 0; c <= r; ++c) hessian[r][c] = hessian[c][r] = (hessian[r][c] + hessian[c][r]) / (4 * reach);
        return hessian;
    }

    bool leave_saddle(const Small& downhill) {
        const double ceiling = merit() - 10 * noise;
        for (double stride : {1e-2, -1e-2, 1e-4, -1e-4, 1e-6, -1e-6})
            if (attempt(stepped({}, stride, downhill), ceiling)) return true;
        return false;
    }
};
