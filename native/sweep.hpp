// Passes over all the points, in segments that threads share out.
#pragma once
#include "parallel.hpp"
#include "rows.hpp"
#include "words.hpp"

inline const void* address(const Points& points, Index row, int c) {
    return static_cast<const char*>(points.data) + (row * points.row + c * points.column) * (points.single ? 4 : 8);
}

inline double coordinate(const Points& points, Index row, int c) {
    const void* at = address(points, row, c);
    return points.single ? *static_cast<const float*>(at) : *static_cast<const double*>(at);
}

// Segments depend on the count of points alone, so threads cannot change a result.
template <class Body>
void for_segments(Index count, Index segments, int threads, Body body) {
    const Index grain = count >= segments * BLOCK ? BLOCK : 1;  // whole blocks take the kernels' fast path
    const double each = double(count / grain) / segments;
    const auto edge = [=](Index i) { return i == segments ? count : Index(i * each) * grain; };
    parallel_for(segments, threads, [&](Index i) { body(i, edge(i), edge(i + 1)); });
}

inline Extremes merged(const std::vector<Extremes>& segments) {
    Extremes whole = segments[0];
    for (auto next = segments.begin() + 1; next != segments.end(); ++next) {
        if (next->value[0] > whole.value[0]) whole.value[0] = next->value[0], whole.index[0] = next->index[0];
        if (next->value[1] < whole.value[1]) whole.value[1] = next->value[1], whole.index[1] = next->index[1];
        for (int c = 0; c < 3; ++c) whole.sum[c] += next->sum[c];
    }
    return whole;
}

// The points whose values lie outside a band, in their order, in up to three dimensions.
// The pass gives up once there are more than `most`.
class Sieve {
  public:
    std::atomic<Index> kept{0};
    Marked whole{};

    Sieve(const Points& points, Index count, const Measure& measure, Band band, Index most, int threads)
        : dimension(points.dimension), segments(std::clamp<Index>(count / RUN, 1, 4096)) {
        for_segments(count, segments.size(), threads, [&](Index i, Index begin, Index end) {
            Segment& own = segments[i];
            for (Index first = begin; first < end && kept <= most; first += RUN) {
                std::uint64_t words[RUN / BLOCK] = {};
                merge(own.marked, kernels->mark(points, measure, band, first, std::min(first + RUN, end), words));
                kept += collect(points, first, words, own.found);
            }
        });
        for (const Segment& each : segments) merge(whole, each.marked);
    }

    void copy(Index* rows, double* coordinates) const {
        for (const Segment& each : segments)
            for (const Found& found : each.found) {
                *rows++ = found.row;
                for (int c = 0; c < dimension; ++c) *coordinates++ = found.point[c];
            }
    }

  private:
    static constexpr Index RUN = 8192;  // points: they are still in the cache when the marked ones are copied

    struct Found {
        Index row;
        double point[3];
    };
    struct Segment {
        Marked marked{};
        std::vector<Found> found;
    };
    int dimension;
    std::vector<Segment> segments;

    static void merge(Marked& all, const Marked& more) {
        for (int c = 0; c < 3; ++c) all.sum[c] += more.sum[c];
        all.reach = std::max(all.reach, more.reach);
    }

    static Index collect(const Points& points, Index first, const std::uint64_t* words, std::vector<Found>& found) {
        std::uint16_t places[RUN];
        int count = 0;
        for (int block = 0; block < RUN / BLOCK; ++block)
            for (std::uint64_t word = words[block]; word; word &= word - 1)
                places[count++] = block * BLOCK + trailing_zeros(word);
        found.resize(found.size() + count);
        Found* out = found.data() + found.size() - count;
        for (int i = 0; i < count; ++i) {
            out[i].row = first + places[i];
            for (int c = 0; c < points.dimension; ++c) out[i].point[c] = coordinate(points, out[i].row, c);
        }
        return count;
    }
};
