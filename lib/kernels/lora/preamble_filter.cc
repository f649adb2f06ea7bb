// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lora/preamble_filter.h"

#include "kernels/denormals.h"
#include "kernels/fft/fft_rows.h"
#include "kernels/fft/long_fft.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::differentiator::kernel {
namespace {

// One row adds at most this share of the threshold. So however strong a payload is, three of its
// peaks in one column are not enough.
constexpr float most_from_a_row = 0.31;

// A column has ended after this many rows without it. Clock error can make it skip one.
constexpr int rows_after_a_column = 2;

float highest(const volk::vector<float>& values)
{
    float most = 0;
#pragma omp simd reduction(max : most)
    for (size_t n = 0; n < values.size(); ++n)
        most = most > values[n] ? most : values[n];
    return most;
}

} // namespace

preamble_filter::preamble_filter(const sample* chirp, size_t length, float threshold, int slant,
                                 float slanted_threshold)
    : d_row(length),
      d_threshold(threshold),
      d_slanted_threshold(slanted_threshold),
      d_slants(slant ? std::vector{0, -slant, slant} : std::vector{0}),
      d_matched((rows_per_step + 1) * length),
      d_block(d_matched),
      d_spectrum(d_matched),
      d_power(rows_kept * length),
      d_capped(d_power),
      d_roots(d_power),
      d_sums(length)
{
    std::copy_n(chirp, length, d_block.data());
    fft_rows(d_block.data(), d_matched.data(), 1, d_matched.size(), false);
    for (sample& bin : d_matched)
        bin = std::conj(bin) / static_cast<float>(d_matched.size());
}

void preamble_filter::reset()
{
    for (floats* ring : {&d_power, &d_capped})
        std::fill(ring->begin(), ring->end(), 0);
    d_rows = 0;
    d_last_column_row.reset();
}

preamble_filter::result preamble_filter::run(const sample* samples, size_t count)
{
    const flush_denormals scope;
    std::vector<peak_column> found;
    const size_t size = d_block.size();
    size_t done = 0;
    while (done + size <= count) {
        const sample* block = samples + done;
        if (!is_long_fft_size(size)) // FFTW is quicker on aligned samples
            block = std::copy_n(block, size, d_block.data()) - size;
        fft_rows(block, d_spectrum.data(), 1, size, false);
        volk_32fc_x2_multiply_32fc(d_spectrum.data(), d_spectrum.data(), d_matched.data(), size);
        fft_rows(d_spectrum.data(), d_block.data(), 1, size, true);
        for (int row = 0; row < rows_per_step; ++row) {
            add_row(&d_block[row * d_row]);
            if (has_column()) {
                const int column = strongest_column();
                const std::int64_t last = (d_rows - 1) * d_row + column;
                found.push_back({last - earlier_peaks(column) * d_row, last});
                d_last_column_row = d_rows;
            }
        }
        done += rows_per_step * d_row;
        if (d_last_column_row && d_rows - *d_last_column_row >= rows_after_a_column) {
            d_last_column_row.reset();
            break;
        }
    }
    return {done, found};
}

void preamble_filter::add_row(const sample* filtered)
{
    ++d_rows;
    float *power = &d_power[start_of(0)], *capped = &d_capped[start_of(0)], total = 0;
    volk_32fc_magnitude_squared_32f(power, filtered, d_row);
    volk_32f_accumulator_s32f(&total, power, d_row);
    const bool is_usable = total > 1e-30f && std::isfinite(total);
    if (!is_usable)
        std::fill_n(power, d_row, 0);
    const float scale = is_usable ? d_row / total : 0, cap = most_from_a_row * d_threshold;
    std::transform(power, power + d_row, capped,
                   [=](float value) { return std::min(value * scale, cap); });
}

bool preamble_filter::has_column()
{
    return std::any_of(d_slants.begin(), d_slants.end(), [&](int slant) {
        sum_columns(d_capped, slant);
        return highest(d_sums) > (slant ? d_slanted_threshold : d_threshold);
    });
}

// The cap hides where a strong peak is. A square root shows it, and still keeps one stray peak
// from outweighing four.
int preamble_filter::strongest_column()
{
    for (int age = 0; age < rows_summed; ++age)
        volk_32f_sqrt_32f(&d_roots[start_of(age)], &d_power[start_of(age)], d_row);
    float best = 0;
    int column = 0;
    for (const int slant : d_slants) {
        sum_columns(d_roots, slant);
        if (const float most = highest(d_sums); most > best)
            best = most, column = std::find(d_sums.begin(), d_sums.end(), most) - d_sums.begin();
    }
    return column;
}

// How many rows before the newest this column's run of peaks begins.
int preamble_filter::earlier_peaks(int column) const
{
    // Clock error may have carried the earlier peaks a column to either side.
    const int kept = d_power.size();
    std::array<float, rows_kept> peaks{};
    for (int age = 0; age < rows_kept; ++age)
        for (const int aside : {-1, 0, 1}) {
            const int place = std::clamp(kept - (age + 1) * d_row + column + aside, 0, kept - 1);
            peaks[age] = std::max(peaks[age], d_power[(start_of(rows_kept - 1) + place) % kept]);
        }
    auto ranked = peaks;
    std::sort(ranked.begin(), ranked.begin() + rows_summed);
    const float enough = ranked[rows_summed - 2] / 4;

    // Noise may hide a peak, and another frame may add one: take the run that explains most.
    // A row with almost no power is a gap, and counts heavily against the run.
    std::array<double, rows_kept> totals;
    double votes = 0;
    for (int age = 0; age < rows_kept; ++age)
        totals[age] = votes += peaks[age] >= enough ? 1 : peaks[age] > enough / 10 ? -1.1 : -9;
    return std::max_element(totals.begin(), totals.end()) - totals.begin();
}

void preamble_filter::sum_columns(const floats& ring, int slant)
{
    // In stretches, within which no row wraps round.
    for (int first = 0, count; first < d_row; first += count) {
        const float* rows[rows_summed];
        count = d_row - first;
        for (int age = 0; age < rows_summed; ++age) {
            const int column = ((first - age * slant) % d_row + d_row) % d_row;
            rows[age] = &ring[start_of(age) + column], count = std::min(count, d_row - column);
        }
        float* sums = &d_sums[first];
#pragma omp simd
        for (int n = 0; n < count; ++n) {
            float sum = rows[0][n];
            for (int age = 1; age < rows_summed; ++age)
                sum += rows[age][n];
            sums[n] = sum;
        }
    }
}

} // namespace gr::differentiator::kernel
