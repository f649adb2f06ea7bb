// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <doctest/doctest.h>
#include <hwy/highway.h>

#include <algorithm>
#include <complex>
#include <random>
#include <vector>

using exact = std::complex<double>;

inline std::mt19937 generator;

template <class T>
std::vector<T> noise(size_t count)
{
    std::vector<T> values(count);
    std::normal_distribution<float> normal;
    std::generate_n(reinterpret_cast<float*>(values.data()), count * sizeof(T) / sizeof(float),
                    [&] { return normal(generator); });
    return values;
}

template <class Tap, class T>
exact convolve(const std::vector<Tap>& taps, const std::vector<T>& window, size_t output)
{
    exact sum;
    for (size_t k = 0; k < taps.size(); ++k)
        sum += static_cast<double>(taps[k]) * exact(window[output + taps.size() - 1 - k]);
    return sum;
}

// A NaN counts as the worst error.
template <class T, class Expected>
double worst_error(const std::vector<T>& actual, const Expected& expected)
{
    double worst = 0;
    for (size_t n = 0; n < actual.size(); ++n) {
        const double error = std::abs(exact(actual[n]) - exact(expected(n)));
        worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
    }
    return worst;
}

template <class Test>
void on_every_target(const Test& test)
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        INFO(std::string(hwy::TargetName(target)));
        hwy::SetSupportedTargetsForTest(target);
        test();
    }
    hwy::SetSupportedTargetsForTest(0);
}
