// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/sync/symbol_timing.h"

#include "kernels/denormals.h"

namespace gr::differentiator::kernel {
namespace {

constexpr size_t edges_in_a_hop = 8;
constexpr size_t samples_at_once = 4096; // few enough to stay in the cache
constexpr size_t shortest_reach = 6;     // of the sampler's average, in hops

// A clock that is off must turn by little during a block.
size_t block_size_for(double turns_between_edges)
{
    constexpr double most_turns = 0.2;
    size_t size = edges_in_a_hop / 2;
    while (size > 1 && size * turns_between_edges > most_turns)
        size /= 2;
    return size;
}

} // namespace

// It starts a hop before the stream does, so that it has a symbol at the very first sample.
template <class T>
symbol_timing<T>::symbol_timing(const settings& chosen, symbol_sampler<T> sampler)
    : d_sps(chosen.sps),
      d_block_size(block_size_for(chosen.clock_range * chosen.edge_spacing / d_sps)),
      d_block_length(d_block_size * chosen.edge_spacing),
      d_hop_length(edges_in_a_hop * chosen.edge_spacing),
      d_edges(chosen.edge_taps, chosen.edge_spacing, d_block_size, d_sps),
      d_search({edges_in_a_hop / d_block_size, chosen.scales,
                chosen.clock_range * d_block_length / d_sps, double(d_block_size),
                chosen.independent}),
      d_sampler(std::move(sampler)),
      d_edge_place(-int64_t(d_hop_length)),
      d_time(d_edge_place + (d_block_length - chosen.edge_spacing) / 2.0),
      d_input(d_hop_length + d_edges.reach_before() + d_sampler.reach_before())
{
}

template <class T>
size_t symbol_timing<T>::lookahead() const
{
    return d_edges.reach_after() + d_sampler.reach_after() + d_search.lookahead() * d_block_length +
           d_sampler.lookahead * d_hop_length;
}

template <class T>
void symbol_timing<T>::run(const T* samples, size_t count, output& out)
{
    const flush_denormals scope;
    const int64_t needed = d_edges.reach_after() + d_sampler.reach_after();
    const size_t kept = d_hop_length + d_edges.reach_before() + d_sampler.reach_before() + 1;
    for (size_t done = 0; done < count; done += samples_at_once) {
        d_input.append(samples + done, std::min(samples_at_once, count - done), d_time - kept);
        for (; d_edge_place + needed <= d_input.end(); d_edge_place += d_edges.step())
            for (const auto& block : d_edges.run(d_input.at(d_edge_place), d_edge_place))
                if (const auto found = d_search.push(block))
                    take_estimate(*found, out);
    }
}

template <class T>
void symbol_timing<T>::take_estimate(const clock_search::estimate& found, output& out)
{
    d_sampler.push({d_time, d_time / d_sps + found.phase, 1 / d_sps + found.rate / d_block_length,
                    shortest_reach << found.scale, found.is_locked},
                   d_input, out);
    d_time += d_hop_length;
}

template class symbol_timing<float>;
template class symbol_timing<std::complex<float>>;

} // namespace gr::differentiator::kernel
