# SPDX-License-Identifier: GPL-3.0-or-later
"""The steps that take one frame from its samples to its payload.

`buffer` -> `search` -> `sync` and `drift` -> `tracking` -> `detectors` or `echoes`

`decoder` runs a detector over a frame, `confidence` says whether to trust the result, and
`attempts` tries one detector after another. `implicit` works out a header that is missing.
"""
