# SPDX-License-Identifier: GPL-3.0-or-later
"""What every other part may use: argument checks, messages, units and array types."""
