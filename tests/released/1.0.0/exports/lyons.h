/* Differentiator: Lyons, 7 taps. Index 0 multiplies the newest sample. */
#ifndef LYONS_7_TAPS_H
#define LYONS_7_TAPS_H

#define LYONS_7_TAPS_DELAY 3.0
#define LYONS_7_TAPS_LENGTH 7

static const float lyons_7_taps_taps[7] = {-3.846153846e-02f, 0.000000000e+00f,  6.153846154e-01f,
                                           0.000000000e+00f,  -6.153846154e-01f, 0.000000000e+00f,
                                           3.846153846e-02f};

#endif
