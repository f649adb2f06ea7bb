# SPDX-License-Identifier: GPL-3.0-or-later
"""The optimisers behind the families. They take requests that are already checked.

An `objective` is a weighted error for one length. `remez` and `least_squares` minimise it with
linear phase, and `low_delay` does so for any other delay, on `cones`. `specification` finds the
shortest design that is good enough, by a `length_search` that is `probing` each length.
"""
