# SPDX-License-Identifier: GPL-3.0-or-later
"""Arithmetic on plain arrays of taps. Nothing here knows of `Design`."""
