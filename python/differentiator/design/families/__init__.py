# SPDX-License-Identifier: GPL-3.0-or-later
"""The functions that users call. Each checks its request, and names and judges its result."""
