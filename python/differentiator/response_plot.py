# SPDX-License-Identifier: GPL-3.0-or-later
"""The name under which flowgraphs import the QT GUI block. It loads Qt, so nothing else does."""

from .blocks.response_plot import ResponsePlot

__all__ = ["ResponsePlot"]
