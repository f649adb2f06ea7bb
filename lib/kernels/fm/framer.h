// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <vector>

namespace gr::differentiator::kernel {

// Lets a filter that works on whole frames take any number of samples, at a frame's delay.
class framer
{
public:
    // `output` is one frame long. Each time that the last frame of `input` is full,
    // `finish_frame` must refill `output`, and then `input` moves up.
    template <class Finish>
    void run(const gr_complex* in, gr_complex* out, size_t count, std::vector<gr_complex>& input,
             const std::vector<gr_complex>& output, Finish finish_frame)
    {
        const size_t frame = output.size();
        while (count > 0) {
            const size_t piece = std::min(count, frame - d_filled);
            std::copy_n(in, piece, input.end() - frame + d_filled);
            std::copy_n(&output[d_filled], piece, out);
            in += piece, out += piece, count -= piece;
            if ((d_filled += piece) == frame) {
                finish_frame();
                std::copy(input.begin() + frame, input.end(), input.begin());
                d_filled = 0;
            }
        }
    }

private:
    size_t d_filled = 0;
};

} // namespace gr::differentiator::kernel
