# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the manual's site from the Markdown pages, and a reference from the installed module."""
