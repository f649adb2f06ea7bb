// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fsk/word_search.h"

#include "kernels/fsk/bits.h"

namespace gr::differentiator::kernel::fsk {
namespace {

constexpr size_t margin = 6; // symbols on each side, for the detector to settle
constexpr int most_rounds = 5;
constexpr double sidelobe = 1.4; // a match that is so much worse than one that it overlaps
constexpr int near_miss = 4;     // more errors, which better settings may mend
// Evidence, in nats: to be worth a second round, and to be taken. Noise has 30 once in 10^10 tries.
constexpr double promising = 8, convincing = 30;

window around(const symbols& word, size_t before, size_t after)
{
    window where{symbols(before + word.size() + after + 2, unknown), before, before + word.size()};
    std::copy(word.begin(), word.end(), where.known.begin() + before + 1);
    return where;
}

} // namespace

word_search::word_search(demodulator& demodulator, symbols word, int most_errors, size_t payload)
    : d_demodulator(demodulator),
      d_word(std::move(word)),
      d_matched(d_word.end() - std::min(d_word.size(), longest_match), d_word.end()),
      d_most_errors(most_errors),
      d_hindsight(std::min(payload, longest_hindsight)),
      d_correlator(demodulator.signal(), d_matched)
{
}

double word_search::position() const
{
    return d_candidates.empty() ? d_next : d_candidates.front().time;
}

// A candidate waits until those that overlap it are known.
bool word_search::can_check() const { return position() + d_matched.size() <= d_next; }

double word_search::reach() const
{
    if (!can_check())
        return d_next + int64_t(d_correlator.reach());
    return position() + 1.05 * (d_matched.size() * 3 / 2 + d_hindsight + 16) + 8;
}

void word_search::resume_at(double time)
{
    d_earliest = time + (d_word.size() - d_matched.size()) - 2;
    d_next = std::max<int64_t>(d_next, d_earliest);
}

std::optional<search::find> word_search::step(const stream& input)
{
    if (!can_check()) {
        d_correlator.find(input, d_next, d_candidates);
        d_next += word_correlator::symbols_at_once;
        return std::nullopt;
    }
    const word_correlator::candidate next = d_candidates.front();
    d_candidates.pop_front();
    const bool is_sidelobe =
        std::any_of(d_candidates.begin(), d_candidates.end(), [&](auto& later) {
            return later.time < next.time + 0.8 * d_matched.size() &&
                   later.match > sidelobe * next.match;
        });
    return next.time < d_earliest || is_sidelobe ? std::nullopt : check(input, next);
}

int word_search::errors_at(const int8_t* decided) const
{
    int errors = 0;
    for (size_t k = 0; k < d_word.size(); ++k)
        errors += bit_errors(d_word[k], decided[k], d_demodulator.signal().levels);
    return errors;
}

// Gives the settings at the first symbol that the correlator matched.
std::optional<demodulated> word_search::measure(const stream& input,
                                                const word_correlator::candidate& found)
{
    const link& signal = d_demodulator.signal();
    const double middle = (d_matched.size() - 1) / 2.0;
    const tracker prior =
        tracker(found.time + middle, found.carrier, signal.deviation).moved(-middle);
    const window word = around(d_matched, 0, 0);
    demodulated alone = d_demodulator.run(input, word, prior, prior.mean(), 1);
    if (alone.fit.evidence < promising)
        return std::nullopt;
    alone = d_demodulator.run(input, word, prior, alone.updated.mean(), most_rounds);
    if (alone.fit.evidence < 0.6 * convincing || !is_plausible(signal, alone.updated.mean()))
        return std::nullopt;
    return alone;
}

// `at_word` is at the word's first symbol.
word_search::hearing word_search::hear(const stream& input, const tracker& at_word)
{
    const size_t length = d_word.size(), shifts = d_matched.size() / 2;
    const tracker at_start = at_word.moved(-double(margin));
    const window free = around(symbols(length, unknown), margin, shifts + margin);
    d_demodulator.sample(input, free, at_start.mean());
    const demodulated heard = d_demodulator.decide(free, at_start);

    const int8_t *word = &heard.decided[margin + 1], *last = word + length - foothold::length;
    const double to_last = double(length) - foothold::length;
    hearing result{{{last, last + foothold::length}, at_word.moved(to_last), heard.fit},
                   errors_at(word)};
    for (size_t shift = 1; shift <= shifts; ++shift)
        result.is_early |= errors_at(word + shift) < result.errors;
    return result;
}

std::optional<search::find> word_search::check(const stream& input,
                                               const word_correlator::candidate& found)
{
    const auto measured = measure(input, found);
    if (!measured)
        return std::nullopt;
    const double length = d_word.size();
    tracker at_word = measured->updated.moved(d_matched.size() - length);
    hearing heard = hear(input, at_word);
    if (heard.errors > d_most_errors + near_miss)
        return std::nullopt;
    const tracker better = with_hindsight(heard.end, d_demodulator, input, d_hindsight);
    if (better.mean() != heard.end.settings.mean())
        heard = hear(input, at_word = better.moved(foothold::length - length));
    if (heard.errors > d_most_errors || heard.is_early || heard.end.fit.evidence < convincing)
        return std::nullopt;
    return find{heard.end, {}, at_word.mean()[timing], heard.errors};
}

} // namespace gr::differentiator::kernel::fsk
