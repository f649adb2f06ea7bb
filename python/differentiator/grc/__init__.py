# SPDX-License-Identifier: GPL-3.0-or-later
"""What the GRC block definitions call, in the editor and in the flowgraphs that GRC writes.

`checks` finds a block's errors, and `parameters` its design, unless `cost` says that the editor
would wait. `cpp` writes C++, and generated Python calls `flowgraphs` and `families`.
"""

from .checks import check, check_discriminator, check_filter, check_stencil, face
from .cpp import cpp_delay, cpp_number, cpp_string, cpp_taps
from .families import for_floats, from_file
from .flowgraphs import as_list, attempt, example, in_hertz, reported
from .parameters import variable_value

__all__ = [
    "as_list",
    "attempt",
    "check",
    "check_discriminator",
    "check_filter",
    "check_stencil",
    "cpp_delay",
    "cpp_number",
    "cpp_string",
    "cpp_taps",
    "example",
    "face",
    "for_floats",
    "from_file",
    "in_hertz",
    "reported",
    "variable_value",
]
