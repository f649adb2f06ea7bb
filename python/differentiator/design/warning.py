# SPDX-License-Identifier: GPL-3.0-or-later
"""The warning for a design that misses its purpose."""

# Past these, a design is not what anyone meant to ask for. 12 dB leaves a quarter.
MOST_ERROR = 0.05
LEAST_ATTENUATION_DB = 12.0


class DesignWarning(UserWarning):
    """A design is far from what was asked for, or is used where it gives a doubtful result."""
