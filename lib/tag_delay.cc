// SPDX-License-Identifier: GPL-3.0-or-later
#include "tag_delay.h"

#include "refuse.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::differentiator {
namespace {

// A radio's true rate is often a little off the one that it was asked for.
constexpr double rate_tolerance = 1e-3;

} // namespace

void tag_delay::clear()
{
    d_waiting.clear();
    d_position = 0;
}

void tag_delay::set_length_key(const std::string& key)
{
    const std::lock_guard lock(d_settings);
    d_length_key = key.empty() ? pmt::PMT_NIL : pmt::intern(key);
}

void tag_delay::expect_rate(double samp_rate)
{
    if (!(samp_rate >= 0 && std::isfinite(samp_rate)))
        refuse("samp_rate is {}; give a finite number above 0, or 0 if it is not known", samp_rate);
    const std::lock_guard lock(d_settings);
    d_expected_rate = samp_rate;
}

void tag_delay::look_upstream(const gr::block& block)
{
    const std::lock_guard lock(d_settings);
    d_rate_changes = {1};
    double by_all = 1, by_stock = 1; // a block that moves its own tags may have changed the rate's
    // A flowgraph has no loops.
    for (auto detail = block.detail(); detail && detail->ninputs() > 0 && detail->input(0);) {
        const gr::block_sptr writer = detail->input(0)->buffer()->link();
        by_all *= writer->relative_rate();
        if (writer->tag_propagation_policy() != gr::block::TPP_DONT)
            by_stock *= writer->relative_rate();
        d_rate_changes.insert(d_rate_changes.end(), {by_all, by_stock});
        detail = writer->detail();
    }
}

std::optional<std::string> tag_delay::exchange(std::vector<gr::tag_t>& tags, size_t count,
                                               size_t delay)
{
    const std::lock_guard lock(d_settings);
    std::optional<std::string> warning;
    for (const gr::tag_t& tag : tags) {
        if (auto doubt = hold(tag))
            warning = std::move(doubt);
    }
    tags.clear();
    const std::uint64_t first = outputs_before(d_position),
                        end = outputs_before(d_position + count);
    const auto leaves = [&](const gr::tag_t& tag) {
        const size_t lag = pmt::eq(tag.key, d_length_key) ? 0 : delay;
        const std::uint64_t output = outputs_before(tag.offset + lag);
        if (output >= end || first == end)
            return false;
        // One that a shorter delay has made overdue goes on the first sample.
        tags.push_back(tag);
        tags.back().offset = std::max(output, first) - first;
        return true;
    };
    d_waiting.erase(std::remove_if(d_waiting.begin(), d_waiting.end(), leaves), d_waiting.end());
    d_position += count;
    return warning;
}

std::uint64_t tag_delay::outputs_before(std::uint64_t input) const
{
    return (input + d_decimation - 1) / d_decimation;
}

// Rates and lengths are changed to the output's.
std::optional<std::string> tag_delay::hold(gr::tag_t tag)
{
    static const pmt::pmt_t rx_rate = pmt::intern("rx_rate");
    std::optional<std::string> warning;
    tag.offset += d_position;
    const bool is_count = pmt::is_integer(tag.value) && pmt::to_long(tag.value) >= 0;
    if (pmt::eq(tag.key, rx_rate) && (is_count || pmt::is_real(tag.value))) {
        const double rate = pmt::to_double(tag.value);
        const auto explains = [&](double change) {
            return std::abs(rate * change / d_expected_rate - 1) <= rate_tolerance;
        };
        const bool differs = d_expected_rate > 0 &&
                             std::none_of(d_rate_changes.begin(), d_rate_changes.end(), explains);
        if (differs && !std::exchange(d_has_warned, true)) {
            warning = fmt::format("the input's rx_rate tag says {:.10g} S/s, but samp_rate is "
                                  "{:.10g}; set samp_rate to the input's",
                                  rate, d_expected_rate);
        }
        // A tag that agrees with the setting is the more exact of the two.
        const double true_rate = d_expected_rate > 0 && !explains(1) ? d_expected_rate : rate;
        if (true_rate / d_decimation != rate)
            tag.value = pmt::from_double(true_rate / d_decimation);
    } else if (pmt::eq(tag.key, d_length_key) && is_count) {
        const std::uint64_t end = tag.offset + pmt::to_long(tag.value);
        tag.value = pmt::from_long(outputs_before(end) - outputs_before(tag.offset));
    }
    d_waiting.push_back(std::move(tag));
    return warning;
}

} // namespace gr::differentiator
