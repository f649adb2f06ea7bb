# SPDX-License-Identifier: GPL-3.0-or-later
"""What several tests share. Nothing here calls the code under test to get an expected value."""
