# SPDX-License-Identifier: GPL-3.0-or-later
"""Benchmarks, run by scripts/benchmark. Each module's `main` prints Markdown for the manual."""
