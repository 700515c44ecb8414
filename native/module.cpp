// Bindings; src/minzone/_native.pyi lists them.
#include "arrays.hpp"
#include "ball.hpp"
#include "enclose.hpp"
#include "lp.hpp"
#include "numbers.hpp"
#include "principal.hpp"
#include "qp.hpp"

using namespace nb::literals;

namespace {

// What this CPU can run, widest first.
std::vector<std::pair<std::string, const Kernels*>> supported() {
    std::vector<std::pair<std::string, const Kernels*>> sets;
#ifdef WIDE_KERNELS
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) sets.emplace_back("avx512", &avx512);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) sets.emplace_back("avx2", &avx2);
#endif
    sets.emplace_back("baseline", &baseline);
    return sets;
}

// The measure and the values are local: lengths count in `scale`, and weights in `heaviest`.
struct Local {
    Matrix matrix;
    Measure measure;

    Local(const In& origin, double scale, int kind, const Grid& rows, double level, double curvature)
        : matrix(padded(rows)), measure{origin.data(), matrix.data(), Kind(kind), level * scale, curvature / scale} {
        for (int r = 0; r < 3; ++r) matrix[4 * r + 3] *= scale;
    }
};

auto sweep(Table table, Strided weights, Strided radii, In origin, double scale, double heaviest, int kind, Grid matrix,
           double level, double curvature, int threads, Out<> values, Out<Index> rows) {
    const Points points = view(table, weights, radii);
    const Local local(origin, scale, kind, matrix, level, curvature);
    const double unit = scale * heaviest;
    const Index segments = values.shape(1);
    nb::gil_scoped_release release;
    const Sweep found(points, table.shape(0), local.measure, segments, threads);
    for (int side = 0; side < 2; ++side)
        for (Index i = 0; i < segments; ++i) {
            values.data()[side * segments + i] = found.segments[i].value[side] / unit;
            rows.data()[side * segments + i] = found.segments[i].index[side];
        }
    const Extremes& whole = found.whole;
    return std::make_tuple(whole.value[0] / unit, whole.value[1] / unit, std::array{whole.sum[0], whole.sum[1], whole.sum[2]});
}

void make_sieve(Sieve* sieve, Table table, Strided weights, In origin, double scale, double heaviest, int kind, Grid matrix,
                double level, double curvature, double high, double low, Index most, int threads) {
    const Points points = view(table, weights);
    require(points.dimension <= 3, "at most three dimensions");
    const Local local(origin, scale, kind, matrix, level, curvature);
    nb::gil_scoped_release release;
    new (sieve) Sieve(points, table.shape(0), local.measure, {high * scale * heaviest, low * scale * heaviest}, most, threads);
}

auto sieved(const Sieve& sieve, Out<Index> rows, Out<> points) {
    sieve.copy(rows.data(), points.data());
    return std::make_tuple(std::array{sieve.whole.sum[0], sieve.whole.sum[1], sieve.whole.sum[2]}, std::sqrt(sieve.whole.reach));
}

// Under the squared weights. `out` takes the mean, the standard deviations and the axes, as its rows.
void principal_axes(Grid points, Strided weights, Out<> out) {
    const std::size_t count = points.shape(0), size = points.shape(1);
    require(size <= MOST && out.size() == (size + 2) * size, "too many coordinates");
    std::vector<double> columns(count * size), shares(count, 1.0);
    for (std::size_t i = 0; weights.is_valid() && i < count; ++i) shares[i] = weights(i);
    const double scale = 1 / std::sqrt(std::transform_reduce(shares.begin(), shares.end(), shares.begin(), 0.0));
    for (double& share : shares) share *= scale;
    for (std::size_t c = 0; c < size; ++c) {
        double* column = &columns[c * count];
        for (std::size_t i = 0; i < count; ++i) column[i] = (points(i, c) - points(0, c)) * shares[i];
        const double mean = std::transform_reduce(shares.begin(), shares.end(), column, 0.0);
        for (std::size_t i = 0; i < count; ++i) column[i] -= mean * shares[i];
        out.data()[c] = points(0, c) + mean;
    }
    orthogonalise(columns.data(), count, size, out.data() + size, out.data() + 2 * size);
}

void gram(Table table, Strided weights, In origin, double scale, int kind, Grid local, double level, double bias,
          int threads, Out<> out) {
    const Points points = view(table, weights);
    Matrix matrix = padded(local);
    for (int e = 0; e < 12; ++e) matrix[e] /= e % 4 == 3 ? 1 : scale;
    const Measure measure{origin.data(), matrix.data(), Kind(kind), level, 0};
    nb::gil_scoped_release release;
    for_segments(table.shape(0), out.shape(0), threads, [&](Index i, Index begin, Index end) {
        kernels->gram(points, measure, bias, begin, end, out.data() + i * FEATURES * FEATURES);
    });
}

void make_motion(Motion* motion, Grid axes, Strided origin, std::vector<std::pair<std::array<double, 3>, bool>> steps) {
    require(steps.size() < MOST && origin.size() == 3, "a motion takes a point in space and at most seven steps");
    new (motion) Motion{padded(axes), {}};
    for (int r = 0; r < 3; ++r)
        for (int c = 0; c < 3; ++c) motion->base[4 * r + 3] -= motion->base[4 * r + c] * origin(c);
    for (const auto& [along, turns] : steps) motion->steps.push_back({along, turns});
}

// For each x, the first few of its matrix and that matrix's derivatives. Further parameters in x are ignored.
void matrices(const Motion& motion, In x, Index batch, Out<> out) {
    const Index each = x.size() / batch, wanted = out.size() / batch / 12;
    require(each >= motion.size() && wanted <= motion.size() + 1, "the arrays do not suit the motion");
    Matrix found[MOST];
    for (Index i = 0; i < batch; ++i) {
        motion.matrices(x.data() + i * each, found);
        for (Index k = 0; k < wanted; ++k) std::copy(found[k].begin(), found[k].end(), out.data() + 12 * (i * wanted + k));
    }
}

using GivenTerm = std::tuple<Grid, Strided, Grid, int, bool, bool, std::optional<double>, bool, bool>;

void make_model(Model* model, const Motion& motion, std::vector<GivenTerm> given, double rounding) {
    std::vector<Term> terms;
    for (const auto& [points, weights, section, kind, outer, inner, level, hard, at_infinity] : given) {
        const std::size_t count = points.shape(0);
        require(points.shape(1) == 3 && weights.size() == count, "a term takes points in space, with a weight each");
        Term term{std::vector<double>(3 * count), std::vector<double>(count), padded(section), Kind(kind), outer, inner, level, hard, at_infinity};
        for (std::size_t i = 0; i < count; ++i) {
            for (int c = 0; c < 3; ++c) term.points[c * count + i] = points(i, c);
            term.weights[i] = weights(i);
        }
        terms.push_back(std::move(term));
    }
    Model made(motion, std::move(terms), rounding);
    require(made.size < MOST, "too many parameters");
    new (model) Model(std::move(made));
}

void rows(const Model& model, In x, In half, In points, int threads, Out<> values, Out<> slopes) {
    const Index batch = x.shape(0), each = points.is_valid() ? points.size() / std::max<Index>(batch, 1) : 0;
    require(Index(x.size()) == batch * model.size && (!half.is_valid() || half.size() == x.size()), "x does not suit the model");
    require(!each || each >= 3 * model.first_count(), "the points do not suit the model");
    nb::gil_scoped_release release;
    parallel_for(batch, threads, [&](Index i) {
        model.rows(x.data() + i * model.size, half.is_valid() ? half.data() + i * model.size : nullptr,
                   each ? points.data() + i * each : nullptr, values.data() + i * model.count,
                   slopes.data() + i * model.size * model.count);
    });
}

void quadratic_steps(In values, In slopes, int hard, In hessian, int threads, Out<> steps, Out<> multipliers, Out<bool> feasible) {
    const int size = slopes.shape(1), count = slopes.shape(2);
    require(size < MOST, "too many parameters");
    nb::gil_scoped_release release;
    parallel_for(values.shape(0), threads, [&](Index i) {
        const std::vector<double> own = levelled({values.data() + i * count, nullptr, size, count, hard});
        const Rows rows{own.data(), slopes.data() + i * size * count, size, count, hard};
        StepProgram program(rows, hessian.data());
        feasible.data()[i] = program.solve();
        std::copy_n(program.z.begin(), size, steps.data() + i * size), std::fill_n(multipliers.data() + i * count, count, 0.0);
        for (int k = 0; k < program.held; ++k) multipliers.data()[i * count + program.active[k]] = std::max(0.0, program.multiplier[k]);
    });
}

// A model's rows at one x, kept here so that a step of the descent passes only a few numbers.
struct Linearised {
    std::vector<double> numbers;
    Rows rows;
    double value, violation;

    Linearised(const Model& model, In x) : numbers((1 + model.size) * model.count) {
        require(int(x.size()) == model.size, "x does not suit the model");
        rows = model.rows(x.data(), nullptr, nullptr, numbers.data(), numbers.data() + model.count);
        std::tie(value, violation) = standing(rows.value, rows.count, rows.hard);
    }

    // The QP's step, whether its constraints were met, its active rows and their multipliers, and what it predicts.
    auto step(In hessian, double damping, std::vector<int> likely, double least) const {
        double curvature[MOST * MOST] = {};
        if (hessian.is_valid()) std::copy_n(hessian.data(), rows.steps * rows.steps, curvature);
        for (int k = 0; k < rows.steps; ++k) curvature[k * rows.steps + k] += damping;
        for (int row : likely) require(0 <= row && row < rows.count, "no such row");
        const std::vector<double> own = levelled(rows);
        const Rows level{own.data(), rows.slope, rows.steps, rows.count, rows.hard};
        StepProgram program(level, curvature);
        const bool feasible = program.solve(likely);
        std::vector<int> active;
        std::vector<double> multipliers;
        for (int k = 0; k < program.held; ++k)
            if (program.multiplier[k] > least) active.push_back(program.active[k]), multipliers.push_back(program.multiplier[k]);
        return std::make_tuple(std::vector<double>(program.z.begin(), program.z.begin() + rows.steps), feasible, active,
                               multipliers, standing(predicted(rows, program.z).data(), rows.count, rows.hard));
    }
};

// A box is a row of its lows, its highs and its bound. Returns how many were bounded, counting each time.
Index narrow_boxes(const Model& model, int most, double enough, double cutoff, int threads, Out<> boxes, Out<> points) {
    const int size = model.size;
    require(int(boxes.shape(1)) == 2 * size + 1, "the boxes do not suit the model");
    nb::gil_scoped_release release;
    std::atomic<Index> times{0};
    parallel_for(boxes.shape(0), threads, [&](Index i) {
        double* box = boxes.data() + i * (2 * size + 1);
        times += narrow(model, most, enough, cutoff, box[2 * size], box, box + size, points.data() + i * size);
    });
    return times;
}

auto ball(In coordinates, In power) {
    nb::gil_scoped_release release;
    Ball found(coordinates.data(), power.data(), coordinates.shape(1), coordinates.shape(0));
    return std::make_tuple(found.support.centre, found.support.rows, found.support.weight, found.steps);
}

// The centre, the highest and lowest distance, the support's rows and its bound, and the work done; or nothing.
auto enclose(Table table, int threads) {
    const Points points = view(table);
    require(points.dimension <= 3, "at most three dimensions");
    nb::gil_scoped_release release;
    const Enclosure found(points, table.shape(0), threads);
    std::vector<double> centre = found.support.centre;
    for (int c = 0; c < points.dimension; ++c) centre[c] += found.origin[c];
    const auto result = std::make_tuple(centre, found.whole.value[0], found.whole.value[1], found.support.rows,
                                        found.support.spread(), found.steps, found.sweeps);
    return found.settled() ? std::optional(result) : std::nullopt;
}

// `labels` is empty if there are none. With too little room in any array, the lines are only counted.
Index parse_rows(nb::ndarray<const std::uint8_t, nb::c_contig, nb::device::cpu> bytes, char separator, char decimal,
                 std::vector<Index> slots, Index longest, int threads, Out<> out, Out<std::uint8_t> kinds, Out<Index> labels) {
    const text::Format format{separator, decimal, slots.data(), Index(slots.size()), Index(out.shape(1)), longest};
    const Index room = std::min({out.shape(0), kinds.size(), labels.size() ? labels.size() / 2 : kinds.size()});
    nb::gil_scoped_release release;
    return text::rows(reinterpret_cast<const char*>(bytes.data()), bytes.size(), format, threads, room, out.data(),
                      kinds.data(), labels.size() ? labels.data() : nullptr);
}

}  // namespace

const Kernels* kernels = supported().front().second;

NB_MODULE(_native, m) {
    m.def("sweep", sweep, "points"_a, "weights"_a.none(), "radii"_a.none(), "origin"_a, "scale"_a, "heaviest"_a, "kind"_a,
          "matrix"_a, "level"_a, "curvature"_a, "threads"_a, "values"_a, "rows"_a);
    nb::class_<Sieve>(m, "Sieve")
        .def("__init__", make_sieve, "points"_a, "weights"_a.none(), "origin"_a, "scale"_a, "heaviest"_a, "kind"_a, "matrix"_a,
             "level"_a, "curvature"_a, "high"_a, "low"_a, "most"_a, "threads"_a)
        .def("count", [](const Sieve& sieve) { return sieve.kept.load(); })
        .def("copy", sieved);
    m.def("principal_axes", principal_axes, "points"_a, "weights"_a.none(), "out"_a);
    m.def("gram", gram, "points"_a, "weights"_a.none(), "origin"_a, "scale"_a, "kind"_a, "matrix"_a, "level"_a, "bias"_a,
          "threads"_a, "out"_a);
    nb::class_<Motion>(m, "Motion").def("__init__", make_motion).def("matrices", matrices);
    nb::class_<Model>(m, "Model")
        .def("__init__", make_model)
        .def("rows", rows, "x"_a, "half"_a.none(), "points"_a.none(), "threads"_a, "values"_a, "slopes"_a)
        .def("narrow_boxes", narrow_boxes)
        .def("sizes", [](const Model& own) { return std::make_tuple(own.size, own.linear, own.count, own.hard, own.magnitude); });
    nb::class_<Linearised>(m, "Linearised")
        .def(nb::init<const Model&, In>())
        .def_ro("value", &Linearised::value)
        .def_ro("violation", &Linearised::violation)
        .def("step", &Linearised::step, "hessian"_a.none(), "damping"_a, "likely"_a, "least"_a);
    m.def("quadratic_steps", quadratic_steps);
    m.def("ball", ball);
    m.def("enclose", enclose);
    m.def("parse_rows", parse_rows);
    m.def("instruction_sets", [] {
        std::vector<std::string> names;
        for (const auto& set : supported()) names.push_back(set.first);
        return names;
    });
    m.def("use_instruction_set", [](const std::string& name) {
        for (const auto& set : supported())
            if (set.first == name) return void(kernels = set.second);
        throw nb::value_error("this CPU lacks that instruction set");
    });
}
