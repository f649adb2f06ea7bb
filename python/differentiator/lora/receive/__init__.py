# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives the frames in one channel.

`plain` runs one way: search, synchronise, detect, decode. `cancellation` is a loop round it, which
takes each frame out with `subtraction` and calls it again.

`receiver` runs that loop on a stream. `framing` stops after the synchroniser, for a receiver that
is built from blocks. Both are a `stream`, which first cancels `tones`.
"""
