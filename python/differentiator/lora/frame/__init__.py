# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame format, which both ends of a link share.

bytes <-> `coding` <-> symbols <-> `chirps` -> samples, for a link with these `settings`. A receiver
reports a frame as `received` or as `undecoded`, and reads `ldro` from its symbols.
"""
