# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks that are written in Python are made of.

`python_block` is their base, and `arguments` reads the taps that any block is given.
`response_plot` is the QT GUI block, which draws with `plotting`.
"""
