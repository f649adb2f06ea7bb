/* Differentiator: recursive (published), 1 section. Index 0 multiplies the newest sample. */
#ifndef RECURSIVE_PUBLISHED_1_SECTION_H
#define RECURSIVE_PUBLISHED_1_SECTION_H

#define RECURSIVE_PUBLISHED_1_SECTION_DELAY 0.5
#define RECURSIVE_PUBLISHED_1_SECTION_LENGTH 3

static const double recursive_published_1_section_taps[3] = {
    1.1509967358929516, -0.37887795783151196, -0.7721187780614397};

static const double recursive_published_1_section_feedback[3] = {1.0, 0.8593896999999999,
                                                                 0.1021010570401};

#endif
