// Motions and models, and the LP and QP on their rows.
#pragma once
#include "../descent.hpp"
#include "../lp.hpp"
#include "../parallel.hpp"
#include "../qp.hpp"
#include "arrays.hpp"

inline void make_motion(Motion* motion, Grid axes, Strided origin,
                        std::vector<std::pair<std::array<double, 3>, bool>> steps) {
    require(steps.size() < MOST && origin.size() == 3, "a motion takes a point in space and at most seven steps");
    new (motion) Motion{padded(axes), {}};
    for (int r = 0; r < 3; ++r)
        for (int c = 0; c < 3; ++c) motion->base[4 * r + 3] -= motion->base[4 * r + c] * origin(c);
    for (const auto& [along, turns] : steps) motion->steps.push_back({along, turns});
}

// For each x, the first few of its matrix and that matrix's derivatives. Further parameters in x are ignored.
inline void matrices(const Motion& motion, In x, Index batch, Out<> out) {
    if (!batch) return;
    const Index each = x.size() / batch, wanted = out.size() / batch / 12;
    require(each >= motion.size() && wanted <= motion.size() + 1, "the arrays do not suit the motion");
    Matrix found[MOST];
    for (Index i = 0; i < batch; ++i) {
        motion.matrices(x.data() + i * each, found);
        for (Index k = 0; k < wanted; ++k)
            std::copy(found[k].begin(), found[k].end(), out.data() + 12 * (i * wanted + k));
    }
}

using Optional = std::optional<double>;
using GivenTerm = std::tuple<Grid, std::optional<Strided>, Grid, int, bool, bool, Optional, bool, bool, Optional>;

inline void make_model(Model* model, const Motion& motion, std::vector<GivenTerm> given, double rounding) {
    std::vector<Term> terms;
    for (const auto& [points, weights, section, kind, outer, inner, level, hard, at_infinity, constant] : given) {
        const std::size_t count = points.shape(0);
        require(points.shape(1) == 3 && (!weights || weights->size() == count),
                "a term takes points in space, with a weight each");
        Term term{{}, {}, padded(section), Kind(kind), outer, inner, level, hard, at_infinity, constant};
        term.points.resize(3 * count), term.weights.resize(count);
        for (std::size_t i = 0; i < count; ++i) {
            for (int c = 0; c < 3; ++c) term.points[c * count + i] = points(i, c);
            term.weights[i] = weights ? (*weights)(i) : 1;
        }
        terms.push_back(std::move(term));
    }
    Model made(motion, std::move(terms), rounding);
    require(made.size < MOST, "too many parameters");
    new (model) Model(std::move(made));
}

inline void rows(const Model& model, In x, In half, In points, int threads, Out<> values, Out<> slopes) {
    const Index batch = x.shape(0), each = points.is_valid() ? points.size() / std::max<Index>(batch, 1) : 0;
    require(Index(x.size()) == batch * model.size && (!half.is_valid() || half.size() == x.size()),
            "x does not suit the model");
    require(!each || each >= 3 * model.first_count(), "the points do not suit the model");
    nb::gil_scoped_release release;
    parallel_for(batch, threads, [&](Index i) {
        model.rows(x.data() + i * model.size, half.is_valid() ? half.data() + i * model.size : nullptr,
                   each ? points.data() + i * each : nullptr, values.data() + i * model.count,
                   slopes.data() + i * model.size * model.count);
    });
}

inline void quadratic_steps(In values, In slopes, int hard, In hessian, int threads, Out<> steps, Out<> multipliers,
                            Out<bool> feasible) {
    const int size = slopes.shape(1), count = slopes.shape(2);
    require(size < MOST, "too many parameters");
    nb::gil_scoped_release release;
    parallel_for(values.shape(0), threads, [&](Index i) {
        const std::vector<double> own = levelled({values.data() + i * count, nullptr, size, count, hard});
        const Rows rows{own.data(), slopes.data() + i * size * count, size, count, hard};
        StepProgram program(rows, hessian.data());
        feasible.data()[i] = program.solve();
        std::copy_n(program.z.begin(), size, steps.data() + i * size);
        std::fill_n(multipliers.data() + i * count, count, 0.0);
        for (int k = 0; k < program.held; ++k)
            multipliers.data()[i * count + program.active[k]] = std::max(0.0, program.multiplier[k]);
    });
}

// From x, which takes the optimum. Returns its objective, its violation, its active rows and the steps taken.
inline auto minimise(const Model& model, Out<> x, double floor, double enough, double noise, double penalty) {
    require(int(x.size()) == model.size, "x does not suit the model");
    nb::gil_scoped_release release;
    Small start{};
    std::copy_n(x.data(), model.size, start.begin());
    Descent descent(model, start, floor, noise, penalty);
    descent.run(enough);
    std::copy_n(descent.here.x.begin(), model.size, x.data());
    return std::make_tuple(descent.here.value, descent.here.violation, descent.active, descent.iterations);
}

// A box is a row of its lows, its highs and its bound. Returns how many were bounded, counting each time.
inline Index narrow_boxes(const Model& model, int most, double enough, double cutoff, int threads, Out<> boxes,
                          Out<> points, Out<> gains) {
    const int size = model.size;
    require(int(boxes.shape(1)) == 2 * size + 1, "the boxes do not suit the model");
    nb::gil_scoped_release release;
    std::atomic<Index> times{0};
    parallel_for(boxes.shape(0), threads, [&](Index i) {
        double* box = boxes.data() + i * (2 * size + 1);
        times += narrow(model, most, enough, cutoff, box[2 * size], box, box + size, points.data() + i * size,
                        gains.data() + i * size);
    });
    return times;
}

inline void bind_solver(nb::module_& m) {
    nb::class_<Motion>(m, "Motion").def("__init__", make_motion).def("matrices", matrices);
    nb::class_<Model>(m, "Model")
        .def("__init__", make_model)
        .def("rows", rows, "x"_a, "half"_a.none(), "points"_a.none(), "threads"_a, "values"_a, "slopes"_a)
        .def("minimise", minimise)
        .def("narrow_boxes", narrow_boxes)
        .def("sizes", [](const Model& own) {
            return std::make_tuple(own.size, own.linear, own.count, own.hard, own.magnitude);
        });
    m.def("quadratic_steps", quadratic_steps);
}
