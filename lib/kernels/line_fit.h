// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::differentiator::kernel {

// A straight line by weighted least squares. Points at only one x give a slope of 0.
class line_fit
{
public:
    void add(double x, double y, double weight)
    {
        d_weight += weight, d_x += weight * x, d_y += weight * y;
        d_xx += weight * x * x, d_xy += weight * x * y, d_yy += weight * y * y;
    }

    double slope() const
    {
        const double spread = d_xx - d_x * d_x / d_weight;
        return spread > 1e-9 * d_xx ? covariance() / spread : 0;
    }

    double intercept() const { return (d_y - slope() * d_x) / d_weight; }

    // The points' rms distance from the line.
    double scatter() const
    {
        const double left = d_yy - d_y * d_y / d_weight - slope() * covariance();
        return std::sqrt(std::max(left, 0.0) / d_weight);
    }

private:
    double covariance() const { return d_xy - d_x * d_y / d_weight; }

    double d_weight = 0, d_x = 0, d_y = 0, d_xx = 0, d_xy = 0, d_yy = 0;
};

} // namespace gr::differentiator::kernel
