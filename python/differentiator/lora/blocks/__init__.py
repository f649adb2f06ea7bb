# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks.

The whole `receiver` is a `channel` and then a `finder`. In parts, it is `frame_sync`, one of
the `detectors`, and the `decoder`.
"""
