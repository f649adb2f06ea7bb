# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands write: reports for people, and files for other programs."""
