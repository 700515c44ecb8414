// The extension; src/minzone/_native.pyi lists what it offers.
#include "ball.hpp"
#include "bindings/nearest.hpp"
#include "bindings/passes.hpp"
#include "bindings/rounds.hpp"
#include "bindings/samples.hpp"
#include "bindings/solver.hpp"
#include "enclose.hpp"
#include "numbers.hpp"

#ifdef WIDE_KERNELS
#include "processor.hpp"
#endif

namespace {

// What this CPU can run, widest first.
std::vector<std::pair<std::string, const Kernels*>> supported() {
    std::vector<std::pair<std::string, const Kernels*>> sets;
#ifdef WIDE_KERNELS
    const Processor processor;
    if (processor.avx512) sets.emplace_back("avx512", &avx512);
    if (processor.avx2) sets.emplace_back("avx2", &avx2);
#endif
    sets.emplace_back("baseline", &baseline);
    return sets;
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
    const auto result =
        std::make_tuple(centre, found.high, found.low, found.contacts(), found.bound, found.steps, found.sweeps);
    return found.settled() ? std::optional(result) : std::nullopt;
}

// `labels` is empty if there are none. With too little room in any array, the lines are only counted.
Index parse_rows(nb::ndarray<const std::uint8_t, nb::c_contig, nb::device::cpu> bytes, char separator, char decimal,
                 std::vector<Index> slots, Index longest, int threads, Out<> out, Out<std::uint8_t> kinds,
                 Out<Index> labels) {
    const text::Format format{separator, decimal, slots.data(), Index(slots.size()), Index(out.shape(1)), longest};
    const Index room = std::min({out.shape(0), kinds.size(), labels.size() ? labels.size() / 2 : kinds.size()});
    nb::gil_scoped_release release;
    return text::rows(reinterpret_cast<const char*>(bytes.data()), bytes.size(), format, threads, room, out.data(),
                      kinds.data(), labels.size() ? labels.data() : nullptr);
}

}  // namespace

const Kernels* kernels = supported().front().second;

NB_MODULE(_native, m) {
    bind_nearest(m), bind_passes(m), bind_rounds(m), bind_samples(m), bind_solver(m);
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
