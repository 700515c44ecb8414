// A point's signed distance from a model. The mesh finds the faces that may be nearest; their exact surfaces decide.
// docs/method.md gives the reasoning.
#pragma once
#include "tree.hpp"

namespace nearest {

// cad/nearest.py fills these.
struct Face {
    enum Kind { mesh, plane, cylinder, sphere, cone, torus, free_form };
    Kind kind;
    V origin, axis;
    double radius, major, cosine, sine;  // the last two are of a cone's half angle
    double sign;                         // 1 if the material is inside
};

struct Links {
    std::int32_t face, corners[3], neighbours[3];  // across each edge; -1 where there is none
};

struct Vertex {
    V pseudonormal;  // the normals of its triangles, weighted by their angles there
    bool on_border;  // of a face
};

// The exact surface at a free-form triangle's corner. A CAD model's edges may lie micrometres off their faces.
struct Tangent {
    V normal;
    double height;  // above the corner
};

// Some of the faces, or all. They share 64 bits, by which the tree skips most of the others.
struct Choice {
    const bool* flags = nullptr;
    std::uint64_t marks = ~std::uint64_t(0);

    static std::uint64_t mark(std::size_t face) { return std::uint64_t(1) << face % 64; }
    static Choice of(const bool* flags, std::size_t count) {
        Choice choice{flags, 0};
        for (std::size_t face = 0; face < count; ++face) choice.marks |= flags[face] ? mark(face) : 0;
        return choice;
    }
    bool has(std::int32_t face) const { return !flags || flags[face]; }
};

struct Hit {
    double deviation = std::numeric_limits<double>::quiet_NaN();
    V normal{};  // the way in which the deviation grows
    std::int32_t triangle = -1;
};

class Surface {
  public:
    // The first triangles are the free-form ones, with the surface's `tangents` at their corners.
    // No exact surface or edge is further than `chord` from its triangles.
    Surface(std::vector<Triangle> triangles_, std::vector<Links> links_, std::vector<Vertex> vertices,
            std::vector<Face> faces, std::vector<Tangent> tangents, double chord, double piece)
        : triangles(std::move(triangles_)), links(std::move(links_)), vertices(std::move(vertices)),
          faces(std::move(faces)), tangents(std::move(tangents)), chord(chord), tree(triangles, marks(), piece) {}

    // Triangles whose normal has a cosine below `least` with `facing` do not count, nor faces that are not `among` the
    // chosen. `guess` is likely to be near.
    Hit hit(V p, double reach, V facing, double least, const Choice& among, std::int32_t guess) const {
        Candidates found{reach + chord, 2 * chord};
        std::int32_t last = -1;
        const auto visit = [&](std::int32_t t) {
            if (t == last || !among.has(links[t].face)) return;
            const Triangle& triangle = triangles[last = t];
            const double height = dot(triangle.normal, p - triangle.corners[0]);
            if (height * height <= found.square && dot(triangle.normal, facing) >= least)
                found.offer({triangle.foot(p), t, links[t].face});
        };
        if (guess >= 0) visit(guess);
        tree.search(p, found.square, among.marks, visit);
        Hit best;
        for (int i = 0; i < found.count; ++i) {
            if (found.all[i].foot.square > found.square) continue;
            const Hit own = measured(p, found, i);
            if (std::abs(own.deviation) <= reach) best = own, reach = std::abs(own.deviation);
        }
        return best;
    }

    std::vector<std::int32_t> within(V p, double reach) const {
        std::vector<std::int32_t> found;
        tree.search(p, reach * reach, Choice{}.marks, [&](std::int32_t t) {
            if (triangles[t].foot(p).square <= reach * reach) found.push_back(t);
        });
        return found;
    }

    const Box& bounds() const { return tree.bounds(); }
    std::size_t face_count() const { return faces.size(); }

  private:
    std::vector<Triangle> triangles;
    std::vector<Links> links;
    std::vector<Vertex> vertices;
    std::vector<Face> faces;
    std::vector<Tangent> tangents;
    double chord;
    Tree tree;

    struct Candidate {
        Foot foot;
        std::int32_t triangle, face;
    };

    // The nearest triangle of each face that is within `margin` of the nearest of all.
    struct Candidates {
        static constexpr int MOST = 6;
        double square, margin;
        int count = 0;
        union {
            Candidate all[MOST];  // left as they are until they are counted
        };

        Candidates(double reach, double margin) : square(reach * reach), margin(margin) {}

        void offer(const Candidate& own) {
            if (!(own.foot.square <= square)) return;
            int slot = 0;
            while (slot < count && all[slot].face != own.face) ++slot;
            if (slot == MOST) {
                slot = 0;
                for (int i = 1; i < MOST; ++i) slot = all[i].foot.square > all[slot].foot.square ? i : slot;
            }
            if (slot < count && all[slot].foot.square <= own.foot.square) return;
            all[slot] = own, count += slot == count;
            const double distance = std::sqrt(own.foot.square) + margin;
            square = std::min(square, std::max(distance * distance, own.foot.square));
        }
    };

    std::vector<std::uint64_t> marks() const {
        std::vector<std::uint64_t> found;
        for (const Links& link : links) found.push_back(Choice::mark(link.face));
        return found;
    }

    bool is_on_border(const Candidate& own) const {
        const Links& link = links[own.triangle];
        if (own.foot.place == Foot::corner) return vertices[link.corners[own.foot.k]].on_border;
        const std::int32_t beyond = link.neighbours[own.foot.k];
        return own.foot.place == Foot::edge && (beyond < 0 || links[beyond].face != link.face);
    }

    Hit measured(V p, const Candidates& found, int i) const {
        const Candidate& own = found.all[i];
        if (faces[own.face].kind == Face::mesh) return from_mesh(p, own);
        Hit exact = from_face(p, own);
        if (!is_on_border(own)) return exact;
        // The point may lie beyond the face's edge, where its surface no longer counts.
        const Candidate* other = nullptr;
        int others = 0;
        bool is_curved = faces[own.face].kind != Face::plane;
        for (const Candidate* each = found.all; each < found.all + found.count; ++each)
            if (each != &own && each->foot.square <= found.square && is_on_border(*each))
                other = each, ++others, is_curved |= faces[each->face].kind != Face::plane;
        const double slack = is_curved ? chord : 0;
        if (others == 1 && is_curved && own.foot.square > 4 * chord * chord) {
            // From the line in which the two tangent planes meet, if both faces lean away from the point.
            const Hit second = from_face(p, *other);
            const double cosine = dot(exact.normal, second.normal), sine2 = 1 - cosine * cosine;
            const double a = exact.deviation - cosine * second.deviation;
            const double b = second.deviation - cosine * exact.deviation;
            const V away = (exact.normal * a + second.normal * b) * (1 / std::max(sine2, 1e-4));
            const bool is_plausible =
                sine2 > 1e-4 && length(p - away - own.foot.point) <= 2 * chord + 0.1 * length(away);
            if (is_plausible && a * b > 0) return {std::copysign(length(away), a), unit(away * a), own.triangle};
            if (is_plausible && std::abs(a) >= std::abs(b)) return exact;
            if (is_plausible) return second;
        }
        const V offset = p - own.foot.point, aside = offset - exact.normal * dot(offset, exact.normal);
        const double beyond = length(aside) - slack;
        if (beyond <= 0) return exact;
        const Hit rough = from_mesh(p, own);
        const V away = exact.normal * exact.deviation + unit(aside) * beyond;
        return {std::copysign(length(away), rough.deviation), unit(away * rough.deviation), own.triangle};
    }

    // The sign is that of the pseudonormal, after Baerentzen and Aanaes (2005).
    Hit from_mesh(V p, const Candidate& own) const {
        const Links& link = links[own.triangle];
        V outward = triangles[own.triangle].normal;
        if (own.foot.place == Foot::inside && dot(outward, outward) > 0)
            return {dot(outward, p - triangles[own.triangle].corners[0]), outward, own.triangle};
        if (own.foot.place == Foot::corner) outward = vertices[link.corners[own.foot.k]].pseudonormal;
        else if (link.neighbours[own.foot.k] >= 0) outward = outward + triangles[link.neighbours[own.foot.k]].normal;
        const V away = p - own.foot.point;
        const double sign = dot(away, outward) < 0 ? -1 : 1, distance = std::sqrt(own.foot.square);
        const bool is_noise = distance <= 1e-12 * length(p);
        return {sign * distance, is_noise ? triangles[own.triangle].normal : away * (sign / distance), own.triangle};
    }

    // From the face's whole surface, however it is trimmed.
    Hit from_face(V p, const Candidate& own) const {
        const Face& face = faces[own.face];
        if (face.kind == Face::free_form) return from_free_form(p, own);
        const V offset = p - face.origin;
        const double height = dot(offset, face.axis);
        V away = face.kind == Face::sphere ? offset : offset - face.axis * height, normal = face.axis;
        double distance = height;
        if (face.kind == Face::cone) {
            distance = length(away) * face.cosine - height * face.sine;
            normal = unit(away) * face.cosine - face.axis * face.sine;
        } else if (face.kind != Face::plane) {
            if (face.kind == Face::torus) away = offset - unit(away) * face.major;
            distance = length(away) - face.radius, normal = unit(away);
        }
        return {face.sign * distance, normal * face.sign, own.triangle};
    }

    // A quadratic surface lies half way between a triangle and the weighted mean of its corners' tangent planes.
    Hit from_free_form(V p, const Candidate& own) const {
        const V *corners = triangles[own.triangle].corners, flat = triangles[own.triangle].normal, q = own.foot.point;
        double weights[3], sum = 0, height = 0;
        for (int k = 0; k < 3; ++k)
            sum += weights[k] = std::abs(dot(flat, cross(corners[(k + 1) % 3] - q, corners[(k + 2) % 3] - q))) + 1e-300;
        V normal{};
        for (int k = 0; k < 3; ++k) {
            const Tangent& tangent = tangents[3 * own.triangle + k];
            normal = normal + tangent.normal * weights[k];
            height += (tangent.height + dot(tangent.normal, corners[k] - q) / 2) * (weights[k] / sum);
        }
        normal = unit(normal);
        return {dot(normal, p - q) - height, normal, own.triangle};
    }
};

}  // namespace nearest
