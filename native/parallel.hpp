// A parallel loop. Threads last for one call only, so a forked child inherits no dead pool.
#pragma once
#include <algorithm>
#include <atomic>
#include <cstdint>
#include <system_error>
#include <thread>
#include <vector>

template <class Body>
void parallel_for(std::int64_t count, int threads, Body body) {
    if (threads == 1) {
        for (std::int64_t i = 0; i < count; ++i) body(i);
        return;
    }
    const std::int64_t run = std::max<std::int64_t>(1, count / (32 * threads));
    std::atomic<std::int64_t> next{0};
    const auto work = [&] {
        for (std::int64_t first; (first = next.fetch_add(run)) < count;)
            for (std::int64_t i = first; i < std::min(count, first + run); ++i) body(i);
    };
    std::vector<std::thread> helpers;
    try {
        while (int(helpers.size()) + 1 < threads) helpers.emplace_back(work);
    } catch (const std::system_error&) {
        // No more threads to be had: those that started share the work.
    }
    work();
    for (auto& helper : helpers) helper.join();
}
