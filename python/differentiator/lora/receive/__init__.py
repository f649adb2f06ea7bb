# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives every frame in one channel, including those that overlap.

`receiver` cancels `tones`, and runs a `link` for each spreading factor. That demodulates each
frame, and hands it to `cancellation`.
"""
