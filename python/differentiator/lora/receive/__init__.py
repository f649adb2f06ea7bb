# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's steps, which `receiver` runs over a stream.

samples -> `tones` -> `buffer` -> `search` -> `sync` and `drift` -> `tracking` -> `detectors`
`decoder` takes one frame from its lock to its payload, and `confidence` says whether to trust that.
"""
