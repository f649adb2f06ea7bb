// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/differentiator/iir.h>

#include "kernels/iir/recursive.h"
#include "streaming.h"

#include <gnuradio/differentiator/command.h>

namespace gr::differentiator {
namespace {

template <class T>
class iir_impl final : public streaming<iir<T>, T, T, kernel::recursive<T>>
{
    static_assert(kernel::recursive<T>::max_order + 1 == max_feedback_taps);

public:
    explicit iir_impl(const std::string& start)
        : gr::sync_block(std::is_same_v<T, float> ? "iir_ff" : "iir_cc", iir_impl::input(),
                         iir_impl::output()),
          iir_impl::streaming(1, start)
    {
    }

    std::vector<double> feedback_taps() const override
    {
        const std::lock_guard lock(this->d_changing);
        return d_feedback_taps;
    }

    void set_taps(const std::vector<double>& taps) override
    {
        const std::lock_guard lock(this->d_changing);
        set_taps(taps, feedback_taps());
    }

    void set_taps(const std::vector<double>& taps, const std::vector<double>& feedback) override
    {
        change(taps, feedback, {});
    }

    void set_gain(double gain) override { this->install_gain(gain); }

    void configure(const std::vector<double>& taps, const std::vector<double>& feedback,
                   double gain) override
    {
        change(taps, feedback, gain);
    }

private:
    void change(const std::vector<double>& taps, const std::vector<double>& feedback,
                std::optional<double> gain)
    {
        check_iir_taps(taps, feedback);
        const std::lock_guard lock(this->d_changing);
        // The same filter keeps its state, which the history holds only in part.
        if (gain && taps == this->taps() && feedback == d_feedback_taps)
            return set_gain(*gain);
        this->install(std::make_unique<kernel::recursive<T>>(taps, feedback), taps,
                      iir_delay(taps, feedback), gain);
        d_feedback_taps = feedback;
    }

    void run(kernel::recursive<T>& kernel, const T* window, T* out, size_t count,
             float gain) override
    {
        kernel.run(window, out, count, gain);
    }

    // New taps first run over the history, so they start without a transient.
    void resume(kernel::recursive<T>& kernel, const sample_history<T>& past) override
    {
        kernel.settle(past.recent(), past.depth - (kernel.length() - 1));
    }

    void obey(const pmt::pmt_t& message) override
    {
        const command asked(message, {"taps", "feedback_taps", "gain"});
        const std::lock_guard lock(this->d_changing);
        change(asked.taps.value_or(this->taps()), asked.feedback_taps.value_or(d_feedback_taps),
               asked.gain.value_or(this->gain()));
    }

    std::vector<double> d_feedback_taps;
};

} // namespace

template <class T>
typename iir<T>::sptr iir<T>::make(const std::vector<double>& taps,
                                   const std::vector<double>& feedback_taps, double gain,
                                   const std::string& start)
{
    const auto block = gnuradio::make_block_sptr<iir_impl<T>>(start);
    block->configure(taps, feedback_taps, gain);
    return block;
}

template class iir<float>;
template class iir<gr_complex>;

} // namespace gr::differentiator
