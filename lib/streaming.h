// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "buffer_choice.h"
#include "history.h"
#include "tag_delay.h"

#include <gnuradio/differentiator/taps.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>

#include <cstring>
#include <memory>
#include <mutex>
#include <utility>

namespace gr::differentiator {

// The scheduler's side of every block: history, decimation, the aligned output, tags, and new
// settings while running. A block derives from it and supplies its kernel.
template <class Interface, class In, class Out, class Kernel>
class streaming : public Interface
{
public:
    using taps_type = decltype(std::declval<Interface>().taps());

    taps_type taps() const override { return locked(d_taps); }
    double gain() const override { return locked(d_gain); }
    double delay() const override { return locked(d_delay) + delay_before_taps(); }
    unsigned decimation() const override { return d_decimation; }

    void set_length_tag_key(const std::string& key) override { d_tags.set_length_key(key); }
    void set_samp_rate(double samp_rate) override { d_tags.expect_rate(samp_rate); }

    bool check_topology(int, int noutputs) override
    {
        const std::lock_guard lock(d_settings);
        d_aligned = noutputs > 1;
        if (d_aligned)
            check_aligned_length(d_taps.size(), d_delay);
        return true;
    }

    // The scheduler also calls this on unlock(), where the buffers and the stream carry on.
    bool start() override
    {
        if (d_buffers.lock() != this->detail()) {
            d_buffers = this->detail();
            d_has_input = false;
            d_tags.clear();
            d_tags.look_upstream(*this);
            d_skip = 0;
            d_resumed = false;
            begin_stream();
        }
        return true;
    }

    // GNU Radio's own decimators wait for a whole step of input, and drop a stream's last output.
    void forecast(int outputs, gr_vector_int& required) override
    {
        required[0] = d_decimation == 1 ? outputs : 1;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const size_t count = std::min<size_t>(available[0], d_skip + room * d_decimation);
        const int made = work(count, inputs, outputs);
        this->consume_each(count);
        return made;
    }

    // `count` is of the inputs.
    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto [gain, lag] = take_settings();
        if (!std::exchange(d_has_input, true))
            d_history.fill(d_starts_from_first ? *static_cast<const In*>(inputs[0]) : In());
        if (!std::exchange(d_resumed, true))
            resume(*d_running, d_history);
        const size_t reach = d_running->length() - 1;
        const auto filter = [&, gain = gain, lag = lag](const In* window, size_t first, size_t n) {
            run(*d_running, window, static_cast<Out*>(outputs[0]) + first, n, gain);
            if (outputs.size() > 1)
                copy_kept(window + reach - lag, static_cast<In*>(outputs[1]) + first, n);
        };
        d_history.feed(static_cast<const In*>(inputs[0]), count, d_skip, d_decimation, reach,
                       d_running->granule(), filter);
        move_tags(count, lag + delay_before_taps(), outputs.size());
        const size_t made = (count + d_decimation - 1 - d_skip) / d_decimation;
        d_skip += made * d_decimation - count;
        return made;
    }

protected:
    streaming(int decimation, const std::string& start)
        : d_decimation(decimation),
          d_starts_from_first(starts_from_first(start)),
          d_tags(decimation)
    {
        check_decimation(decimation);
        settle_buffer_choice();
        this->set_relative_rate(1, d_decimation);
        this->set_fixed_rate(decimation == 1);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
        const pmt::pmt_t port = pmt::mp("command");
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this](const pmt::pmt_t& message) {
            try {
                obey(message);
            } catch (const std::exception& error) {
                this->d_logger->error("command refused: {}", error.what());
            }
        });
    }

    static gr::io_signature::sptr input() { return gr::io_signature::make(1, 1, sizeof(In)); }
    static gr::io_signature::sptr output() { return gr::io_signature::make(1, 1, sizeof(Out)); }
    static gr::io_signature::sptr output_and_aligned()
    {
        return gr::io_signature::makev(1, 2, {sizeof(Out), sizeof(In)});
    }

    virtual void obey(const pmt::pmt_t& message) = 0;
    virtual void run(Kernel& kernel, const In* window, Out* out, size_t count, float gain) = 0;

    // For a block that does something to its input first.
    virtual size_t delay_before_taps() const { return 0; }
    virtual void begin_stream() {}

    // Brings a kernel that has state of its own up to the present.
    virtual void resume(Kernel&, const sample_history<In>&) {}

    // The kernel is built, and the one it replaces is freed, on the caller's thread.
    void install(std::unique_ptr<Kernel> kernel, const taps_type& taps, double delay,
                 std::optional<double> gain = {})
    {
        if (gain)
            check_gain(*gain);
        const std::lock_guard lock(d_settings);
        if (d_aligned)
            check_aligned_length(taps.size(), delay);
        d_gain = gain.value_or(d_gain);
        d_taps = taps;
        d_delay = delay;
        d_standby.swap(kernel);
        d_retuned = true;
    }

    void install_gain(double gain)
    {
        check_gain(gain);
        const std::lock_guard lock(d_settings);
        d_gain = gain;
    }

    // Held by a setter that reads one setting to change another. The scheduler never waits for it.
    mutable std::recursive_mutex d_changing;

private:
    template <class T>
    T locked(const T& setting) const
    {
        const std::lock_guard lock(d_settings);
        return setting;
    }

    // The lock is never held while filtering, so a setter cannot be kept waiting.
    std::pair<float, size_t> take_settings()
    {
        const std::lock_guard lock(d_settings);
        if (std::exchange(d_retuned, false)) {
            d_running.swap(d_standby);
            d_resumed = false;
        }
        return {static_cast<float>(d_gain), static_cast<size_t>(d_delay)};
    }

    void copy_kept(const In* from, In* to, size_t count) const
    {
        if (d_decimation == 1) {
            std::memcpy(to, from, count * sizeof(In));
            return;
        }
        for (size_t n = 0; n < count; ++n)
            to[n] = from[n * d_decimation];
    }

    void move_tags(size_t count, size_t lag, size_t ports)
    {
        this->get_tags_in_window(d_arrived, 0, 0, count);
        for (gr::tag_t& tag : d_arrived)
            tag.offset -= this->nitems_read(0);
        if (const auto warning = d_tags.exchange(d_arrived, count, lag))
            this->d_logger->warn("{}", *warning);
        for (const gr::tag_t& tag : d_arrived) {
            for (size_t port = 0; port < ports; ++port) {
                this->add_item_tag(port, this->nitems_written(port) + tag.offset, tag.key,
                                   tag.value, tag.srcid);
            }
        }
    }

    const size_t d_decimation;
    const bool d_starts_from_first;

    mutable std::mutex d_settings; // guards this group
    taps_type d_taps;
    double d_gain = 1, d_delay = 0;
    bool d_aligned = false, d_retuned = false;
    std::unique_ptr<Kernel> d_standby;

    // These belong to the scheduler's thread.
    std::unique_ptr<Kernel> d_running;
    bool d_has_input = false, d_resumed = false;
    size_t d_skip = 0; // inputs before the next one that gives an output
    std::weak_ptr<gr::block_detail> d_buffers;
    sample_history<In> d_history;
    tag_delay d_tags;
    std::vector<gr::tag_t> d_arrived;
};

} // namespace gr::differentiator
