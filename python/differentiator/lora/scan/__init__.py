# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds LoRa frames in a wide band, with no settings.

`scanner` runs these in order:
- `spurs` removes steady tones, and `bands` splits the input into overlapping sub-bands.
- `preambles` dechirps a little of each, for every bandwidth, spreading factor and IQ sense. A tone
  that repeats a symbol later is a hit.
- `runs` joins the hits of each preamble, and `channels` finds its channel's centre.
- A `channel_receiver` runs an ordinary receiver there for as long as there is traffic.
- `ordering` gives each of their frames once.
"""

from .scanner import Scanner

__all__ = ["Scanner"]
