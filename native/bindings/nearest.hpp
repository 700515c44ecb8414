// Signed distances from a model, for many points. Each block of them is taken in the order of a space-filling curve,
// so that one point's search starts from its neighbour's triangle, and finds the same boxes in the cache.
#pragma once
#include <numeric>

#include "../nearest/surface.hpp"
#include "../parallel.hpp"
#include "../sweep.hpp"
#include "arrays.hpp"

namespace nearest {

using Numbers = nb::ndarray<const std::int32_t, nb::c_contig, nb::device::cpu>;
using Flags = nb::ndarray<const bool, nb::c_contig, nb::device::cpu>;

// `links` has a row of face, corners and neighbours for each triangle. `marks` has a pseudonormal and a flag for each
// vertex, and `faces` the fields of a Face.
inline void make(Surface* self, In places, In marks, Numbers links, In faces, In tangents, double chord, double piece) {
    const std::int64_t count = links.size() / 7, corners = places.size() / 3, kinds = faces.size() / 12;
    require(count > 0 && std::int64_t(marks.size()) == 4 * corners && piece > 0, "not a model");
    std::vector<Face> all_faces;
    for (const double* f = faces.data(); f < faces.data() + 12 * kinds; f += 12)
        all_faces.push_back({Face::Kind(int(f[0])), V::at(f + 1), V::at(f + 4), f[7], f[8], f[9], f[10], f[11]});
    std::vector<Vertex> vertices;
    for (const double* m = marks.data(); m < marks.data() + 4 * corners; m += 4)
        vertices.push_back({V::at(m), m[3] > 0});
    std::vector<Tangent> all_tangents;
    for (const double* t = tangents.data(); t + 4 <= tangents.data() + tangents.size(); t += 4)
        all_tangents.push_back({V::at(t), t[3]});
    std::vector<Links> all_links;
    std::vector<Triangle> triangles;
    for (const std::int32_t* l = links.data(); l < links.data() + 7 * count; l += 7) {
        require(0 <= l[0] && l[0] < kinds, "no such face");
        require(all_faces[l[0]].kind != Face::free_form || all_links.size() < all_tangents.size() / 3, "no tangents");
        for (int k = 1; k < 4; ++k) require(0 <= l[k] && l[k] < corners && l[k + 3] < count, "no such corner");
        all_links.push_back({l[0], {l[1], l[2], l[3]}, {l[4], l[5], l[6]}});
        const double* at = places.data();
        triangles.emplace_back(V::at(at + 3 * l[1]), V::at(at + 3 * l[2]), V::at(at + 3 * l[3]));
    }
    nb::gil_scoped_release release;
    new (self) Surface(std::move(triangles), std::move(all_links), std::move(vertices), std::move(all_faces),
                       std::move(all_tangents), chord, piece);
}

// A cell of the bounds, by interleaving six bits of each coordinate.
inline std::uint32_t cell(V p, const Box& box) {
    const double side = (box.high - box.low)[box.longest()] + 1e-300;
    std::uint32_t code = 0;
    for (int k = 0; k < 3; ++k) {
        const double place = (p[k] - box.low[k]) / side * 64;
        std::uint32_t bits = place > 0 ? std::uint32_t(std::min(place, 63.0)) : 0;
        bits = (bits | bits << 8) & 0x300F, bits = (bits | bits << 4) & 0x30C3, bits = (bits | bits << 2) & 0x9249;
        code |= bits << k;
    }
    return code;
}

// `pose` takes a point into the model's axes. `slopes` gets the way in which each deviation grows, if it has room.
inline void hits(const Surface& surface, Table table, Table facing, double least, Flags among, Grid pose, double reach,
                 int threads, Out<> deviations, Out<std::int32_t> triangles, Out<> slopes) {
    const std::int64_t count = table.shape(0), BLOCK = 1 << 19, CELLS = 1 << 18;
    require(table.shape(1) == 3 && std::int64_t(std::min(deviations.size(), triangles.size())) >= count, "no room");
    require(!facing.is_valid() || (facing.shape(0) == table.shape(0) && facing.shape(1) == 3), "one normal each");
    require(!among.is_valid() || among.size() == surface.face_count(), "one flag for each face");
    const Choice chosen = among.is_valid() ? Choice::of(among.data(), among.size()) : Choice{};
    const Points points = view(table), normals = facing.is_valid() ? view(facing) : points;
    const Matrix m = padded(pose);
    const auto turned = [&](const Points& from, std::int64_t row) {
        const V p{coordinate(from, row, 0), coordinate(from, row, 1), coordinate(from, row, 2)};
        return V{dot(V::at(&m[0]), p), dot(V::at(&m[4]), p), dot(V::at(&m[8]), p)};
    };
    const V shift{m[3], m[7], m[11]};
    const bool has_slopes = std::int64_t(slopes.size()) >= 3 * count;
    nb::gil_scoped_release release;
    std::vector<std::int32_t> order, cells, starts;
    for (std::int64_t first = 0; first < count; first += BLOCK) {
        const std::int64_t size = std::min(BLOCK, count - first), RUN = 256;
        const int coarser = size < 4096 ? 9 : size < 65536 ? 3 : 0;
        order.resize(size), cells.resize(size), starts.assign((CELLS >> coarser) + 1, 0);
        for (std::int64_t i = 0; i < size; ++i)
            ++starts[(cells[i] = cell(turned(points, first + i) + shift, surface.bounds()) >> coarser) + 1];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        for (std::int64_t i = 0; i < size; ++i) order[starts[cells[i]]++] = i;
        parallel_for((size + RUN - 1) / RUN, threads, [&](std::int64_t run) {
            std::int32_t guess = -1;
            for (std::int64_t i = run * RUN; i < std::min(size, (run + 1) * RUN); ++i) {
                if (i + 4 < size) PREFETCH(address(points, first + order[i + 4], 0));
                const std::int64_t row = first + order[i];
                const V towards = facing.is_valid() ? turned(normals, row) : V{};
                const double cosine = dot(towards, towards) > 0 ? least : -FAR;
                const Hit hit = surface.hit(turned(points, row) + shift, reach, towards, cosine, chosen, guess);
                deviations.data()[row] = hit.deviation, triangles.data()[row] = guess = hit.triangle;
                for (int k = 0; has_slopes && k < 3; ++k) slopes.data()[3 * row + k] = hit.normal[k];
            }
        });
    }
}

}  // namespace nearest

inline void bind_nearest(nb::module_& m) {
    nb::class_<nearest::Surface>(m, "Surface")
        .def("__init__", nearest::make)
        .def("hits", nearest::hits, "points"_a, "facing"_a.none(), "least"_a, "among"_a.none(), "pose"_a, "reach"_a,
             "threads"_a, "deviations"_a, "triangles"_a, "slopes"_a)
        .def("within", [](const nearest::Surface& surface, std::array<double, 3> point, double reach) {
            return surface.within(nearest::V::at(point.data()), reach);
        });
}
