// A few points that hold a ball: its centre is their weighted mean, where |centre - p|^2 - power is the same for all.
#pragma once
#include <numeric>

#include "rows.hpp"

class Support {
  public:
    std::vector<double> centre, weight;
    std::vector<Index> rows;

    explicit Support(int dimension) : centre(dimension), dimension(dimension) {
        const int most = std::min(dimension, 3) + 2;  // growing them one by one would take longer than a small ball
        for (auto* numbers : {&weight, &powers, &target, &points, &q, &r}) numbers->reserve(most * most);
        rows.reserve(most);
    }

    // Takes in a point, whose coordinate c is point(c). Then Wolfe's inner loop drops points until the best
    // centre lies in their convex hull.
    template <class Point>
    void admit(Index row, double power, Point point) {
        weight.push_back(rows.empty()), rows.push_back(row), powers.push_back(power);
        for (int c = 0; c < dimension; ++c) points.push_back(point(c));
        for (;;) {
            equalise();
            int leave = -1;
            double share = 1;
            for (int i = 0; i < size(); ++i)
                if (target[i] < 0 && weight[i] / (weight[i] - target[i]) <= share)
                    share = weight[i] / (weight[i] - target[i]), leave = i;
            if (leave < 0) return void(weight = target);
            for (int i = 0; i < size(); ++i) weight[i] = std::max(0.0, weight[i] + share * (target[i] - weight[i]));
            rows.erase(rows.begin() + leave), weight.erase(weight.begin() + leave);
            powers.erase(powers.begin() + leave);
            points.erase(points.begin() + leave * dimension, points.begin() + (leave + 1) * dimension);
        }
    }

    // The root mean square distance from the weighted mean: without powers, no ball around these points is smaller.
    double spread() const {
        const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
        double variance = 0;
        for (int c = 0; c < dimension; ++c) {
            double mean = 0;
            for (int i = 0; i < size(); ++i) mean += weight[i] * at(i, c);
            mean /= total;
            for (int i = 0; i < size(); ++i) variance += weight[i] * (at(i, c) - mean) * (at(i, c) - mean);
        }
        return std::sqrt(variance / total) * (1 - 4 * EPS);
    }

  private:
    const int dimension;
    std::vector<double> points, powers, target, q, r;

    int size() const { return int(rows.size()); }
    double at(int i, int c) const { return points[i * dimension + c]; }

    // Sets the centre in the points' affine hull at which their values agree, and `target` to its affine weights.
    void equalise() {
        const int edges = size() - 1;
        q.resize(edges * dimension), r.assign(edges * edges, 0), target.resize(edges + 1);
        double* along = target.data() + 1;
        for (int c = 0; c < dimension; ++c) centre[c] = at(0, c);
        for (int j = 0; j < edges; ++j) {  // Gram-Schmidt, twice over, on the edges from the first point
            double* edge = &q[j * dimension];
            for (int c = 0; c < dimension; ++c) edge[c] = at(j + 1, c) - at(0, c);
            along[j] = (std::inner_product(edge, edge + dimension, edge, 0.0) - (powers[j + 1] - powers[0])) / 2;
            for (int turn = 0; turn < 2; ++turn)
                for (int i = 0; i < j; ++i) {
                    const double share = std::inner_product(edge, edge + dimension, &q[i * dimension], 0.0);
                    for (int c = 0; c < dimension; ++c) edge[c] -= share * q[i * dimension + c];
                    r[i * edges + j] += share, along[j] -= share * along[i];
                }
            const double length = std::sqrt(std::inner_product(edge, edge + dimension, edge, 1e-100));
            r[j * edges + j] = length, along[j] /= length;
            for (int c = 0; c < dimension; ++c) edge[c] /= length, centre[c] += along[j] * edge[c];
        }
        for (int j = edges - 1; j >= 0; --j) {
            for (int i = j + 1; i < edges; ++i) along[j] -= r[j * edges + i] * along[i];
            along[j] /= r[j * edges + j];
        }
        target[0] = 1 - std::accumulate(along, along + edges, 0.0);
    }
};
