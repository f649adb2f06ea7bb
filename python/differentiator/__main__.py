# SPDX-License-Identifier: GPL-3.0-or-later
"""python3 -m gnuradio.differentiator is the same as the gr_differentiator command."""

import sys

from .cli import main

sys.exit(main())
