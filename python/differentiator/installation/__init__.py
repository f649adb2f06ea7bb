# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the module is installed, and the commands that check and mend that."""
