# SPDX-License-Identifier: GPL-3.0-or-later
"""One module for each subcommand. Its `add_parser` names its options and its `run`."""
