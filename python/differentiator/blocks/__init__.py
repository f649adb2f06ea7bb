# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that are written in Python: for `vectors` and `packets`, which are `whole_signals`.

`python_block` is their base, and `arguments` reads the taps that any block is given.
`response_plot` is the QT GUI block, which draws with `plotting`. `frame_sink` ends a packet
receiver, and `metadata` writes its tags and PDUs.
"""
