/* Differentiator: equiripple, 9 taps. Index 0 multiplies the newest sample. */
#ifndef EQUIRIPPLE_9_TAPS_H
#define EQUIRIPPLE_9_TAPS_H

#define EQUIRIPPLE_9_TAPS_DELAY 4.0
#define EQUIRIPPLE_9_TAPS_LENGTH 9

static const float equiripple_9_taps_taps[9] = {
    -1.103360823e-02f, 7.117260463e-02f, -2.628798216e-01f, 8.560355001e-01f, 0.000000000e+00f,
    -8.560355001e-01f, 2.628798216e-01f, -7.117260463e-02f, 1.103360823e-02f};

#endif
