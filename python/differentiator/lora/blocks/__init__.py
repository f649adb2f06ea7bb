# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks around the transmitter and the receiver."""
