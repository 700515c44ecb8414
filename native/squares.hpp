// The least-squares descent of every round element. fitting/elements/round/least_squares.py explains the method.
#pragma once
#include <functional>
#include <optional>

#include "algebra.hpp"
#include "motion.hpp"

constexpr double PI = 3.141592653589793;

// As in fitting/elements/round/pose.py.
struct Pose {
    Axes axes;
    Vector centre;
    double radius, constant;

    Matrix matrix() const {
        Matrix out;
        for (int r = 0; r < 3; ++r)
            std::copy_n(axes[r].begin(), 3, &out[4 * r]), out[4 * r + 3] = -dot(axes[r], centre);
        return out;
    }

    // The same element, centred at the origin's foot, with x pointing from the origin to the centre.
    Pose facing(int coordinates) const {
        if (coordinates == 2) {
            const Vector foot = centre - dot(centre, axes[2]) * axes[2];
            return {axes_about(axes[2], foot), foot, radius, constant};
        }
        if (centre == Vector{}) return *this;
        const Axes about = axes_about(unit(centre));
        return {{about[2], about[0], about[1]}, centre, radius, constant};
    }

    // The same cone, centred at the foot of `place`, opening along z by a half angle of 0 to 90 degrees.
    Pose opening(const Vector& place) const {
        const double half_turns = std::nearbyint(constant / PI);  // each negates the distances
        const double angle = constant - half_turns * PI, level = std::fmod(half_turns, 2) ? -radius : radius;
        const Axes own = angle >= 0 ? axes : Axes{axes[0], -1.0 * axes[1], -1.0 * axes[2]};
        const double height = dot(place - centre, own[2]);
        return {own, centre + height * own[2], level + height * std::sin(std::abs(angle)), std::abs(angle)};
    }
};

struct Family {
    Kind kind;
    int coordinates;
    bool tilts;
    std::vector<int> free;  // the features of least squares whose parameters are fitted
    std::optional<double> radius;
    std::optional<std::pair<Vector, double>> edge;  // the axis stays on the edge of this cone
};

// Writes the mean products of the features of least squares for a measure and a bias, row after row.
using Gram = std::function<void(const Measure&, double bias, double* out)>;

class SquaresDescent {
  public:
    Pose pose;
    double cost = 0;  // the mean square
    int iterations = 0, passes = 0;

    // `noise` is the usual rounding of a distance, and beyond the radius `widest` the element is flat.
    SquaresDescent(const Gram& gram, const Family& family, const Pose& start, int most, double noise, double widest)
        : gram(gram), family(family), size(int(family.free.size()) - bool(family.edge)) {
        State state = evaluate(renumbered(onto_edge(start)));
        double last = INFINITE;
        bool slow = false;
        while (iterations < most && state.pose.radius < widest) {
            ++iterations;
            const Small step = proposal(state, slow);
            const double rounding = noise * (1 + std::abs(state.pose.radius) + std::abs(state.pose.constant));
            const double change = std::sqrt(std::abs(dot(step, times(state.normal, step))));  // of the distances
            const double rate = change / last;
            if (change <= rounding || (0 < rate && rate < 0.1 && change * rate < rounding / 16)) {
                state.pose = moved(state, step), state.cost -= change * change;
                break;
            }
            const double unseen = 2 * rounding * (std::sqrt(state.cost) + rounding) + noise * state.cost;
            const std::optional<State> better = shortened(state, step, state.cost + unseen);
            if (!better || (slow && change * change < unseen && rate > 0.9)) break;
            state = *better, last = change, slow |= iterations > 2 && rate > 0.2 && most > 20;
        }
        pose = is_revolved(family.kind) ? renumbered(state.pose) : state.pose, cost = std::max(state.cost, 0.0);
    }

  private:
    static constexpr int LEVEL = 4;  // the place of the radius among the features

    struct State {
        Pose pose;
        double cost;
        Small gradient{};
        Square normal{};  // the Gauss-Newton matrix
        Square basis{};   // for each fitted parameter, how it changes those of the features
    };

    const Gram& gram;
    const Family& family;
    const int size;

    // The one way of writing an element that can be compared, and that turns about the points.
    Pose renumbered(const Pose& own) const {
        if (family.kind == conical) return own.opening({});
        return family.kind == toroidal ? own : own.facing(family.coordinates);
    }

    std::optional<State> shortened(const State& state, Small step, double ceiling) {
        step = stepped({}, 1 / std::max(1.0, length(step) / (0.5 + length(state.pose.centre) / 2)), step);
        for (int tries = 0; tries < 12; ++tries, step = stepped({}, 1.0 / 3, step))
            if (State trial = evaluate(moved(state, step)); trial.cost <= ceiling) return trial;
        return std::nullopt;
    }

    // Gauss-Newton's step; or if `exact` Newton's, with the Hessian from differences and its eigenvalues made positive.
    Small proposal(const State& state, bool exact) {
        Small scales{}, pull{}, step{};
        for (int k = 0; k < size; ++k) scales[k] = 1 / std::sqrt(std::max(state.normal[k][k], 1e-300));
        Square hessian = state.normal, scaled{};
        for (int k = 0; exact && k < size; ++k) {
            Small shift{};
            shift[k] = std::min(1e-6 * scales[k], 1e-5 * (1 + length(state.pose.centre)));
            const Small gradient = evaluate(moved(state, shift), false).gradient;
            hessian[k] = stepped({}, 1 / shift[k], stepped(gradient, -1, state.gradient));
        }
        for (int r = 0; r < size; ++r) {
            for (int c = 0; c < size; ++c) scaled[r][c] = (hessian[r][c] + hessian[c][r]) / 2 * scales[r] * scales[c];
            pull[r] = -state.gradient[r] * scales[r];
        }
        if (step = pull; !solve_positive(scaled, size, step, 1e-4)) {
            const Spectrum spectrum(scaled, size);
            step = {};
            for (int i = 0; i < size; ++i) {
                const double firmness = std::max(std::abs(spectrum.values[i]), 1e-13);
                step = stepped(step, dot(pull, spectrum.vectors[i]) / firmness, spectrum.vectors[i]);
            }
        }
        for (int k = 0; k < size; ++k) step[k] *= scales[k];
        return step;
    }

    State evaluate(const Pose& at, bool centre_radius = true) {
        // On a short arc a move towards the centre and a smaller radius nearly cancel: take them together.
        const bool is_far = !family.radius && !is_revolved(family.kind) && length(at.centre) > 1;
        const double bias = is_far ? -dot(at.axes[0], at.centre) / length(at.centre) : 0;
        const int last = features(family.kind) - 1;  // the distance itself
        Square sums = products(at, bias);
        State state{at, 0};
        if (!family.radius && centre_radius) {  // the best radius for this centre is known
            const double growth = sums[LEVEL][last] / sums[LEVEL][LEVEL];
            state.pose.radius += growth, sums[last] = stepped(sums[last], -growth, sums[LEVEL]);
            for (Small& row : sums) row[last] -= growth * row[LEVEL];
        }
        int count = 0;
        for (int place : family.free)
            if (!(family.edge && place == 3)) state.basis[count++][place] = 1;
        if (family.edge) {  // one tilt, along the edge, stands for the two
            const Vector along = unit(cross(family.edge->first, at.axes[2]));
            state.basis[2][2] = dot(at.axes[0], along), state.basis[2][3] = dot(at.axes[1], along);
        }
        for (int r = 0; r < size; ++r) {
            const Small row = times(sums, state.basis[r]);
            state.gradient[r] = -dot(sums[last], state.basis[r]);
            for (int c = 0; c < size; ++c) state.normal[r][c] = dot(row, state.basis[c]);
        }
        state.basis[0][LEVEL] = -bias, state.cost = std::max(sums[last][last], 0.0);
        return state;
    }

    // The mean products of the rates at which the distances fall in each parameter, and last of the distances.
    Square products(const Pose& at, double bias) {
        if (family.kind != toroidal || family.radius != 0.0)
            return measured(family.coordinates == 2 ? axial : family.kind, at, at.radius, bias);
        // A torus without thickness: its squared distance is that from a cylinder plus that from a plane.
        const Square cylinder = measured(axial, at, at.constant, 0), plane = measured(flat, at, 0, 0);
        constexpr int OF_CYLINDER[] = {0, 1, 2, 3, 6, 7}, OF_PLANE[] = {2, 3, 7, 0, 5}, SIGNS[] = {-1, -1, 1, 0, 1};
        Square sums{};
        for (int r = 0; r < 6; ++r)
            for (int c = 0; c < 6; ++c) sums[OF_CYLINDER[r]][OF_CYLINDER[c]] = cylinder[r][c];
        for (int r = 0; r < 5; ++r)  // the plane's features are x, y, z, 0 and 1
            for (int c = 0; c < 5; ++c) sums[OF_PLANE[r]][OF_PLANE[c]] += SIGNS[r] * SIGNS[c] * plane[r][c];
        return sums;
    }

    Square measured(Kind kind, const Pose& at, double level, double bias) {
        const Matrix matrix = at.matrix();
        const Vector origin{};
        double flat_sums[MOST * MOST] = {};
        gram({origin.data(), matrix.data(), kind, level, 0, at.constant}, bias, flat_sums), ++passes;
        Square sums{};
        for (int r = 0; r < features(kind); ++r)
            std::copy_n(flat_sums + r * features(kind), features(kind), sums[r].begin());
        return sums;
    }

    Pose moved(const State& state, const Small& step) const {
        Small change{};
        for (int k = 0; k < size; ++k) change = stepped(change, step[k], state.basis[k]);
        Pose next = state.pose;
        const Axes& axes = state.pose.axes;
        if (family.tilts) next.axes = axes_about(unit(axes[2] + (change[2] * axes[0] + change[3] * axes[1])), axes[0]);
        const double along = is_revolved(family.kind) ? change[5] : family.coordinates == 3 ? change[2] : 0;
        next.centre = next.centre + (change[0] * axes[0] + change[1] * axes[1] + along * axes[2]);
        next.radius += change[LEVEL], next.constant += change[6];
        return onto_edge(next);
    }

    Pose onto_edge(Pose own) const {
        if (!family.edge) return own;
        const auto& [given, angle] = *family.edge;
        const Vector axis = std::copysign(1.0, dot(own.axes[2], given)) * given;  // a cone must keep its sense
        const Vector outward = axes_about(axis, own.axes[2])[0];
        own.axes = axes_about(std::cos(angle) * axis + std::sin(angle) * outward, own.axes[0]);
        return own;
    }
};
