# SPDX-License-Identifier: GPL-3.0-or-later
"""FSK packets: from complex samples to bytes.

A `Link` says what the signal is, and a `Framing` where its packets start and end. `Receiver` works
on arrays, and `fsk_receiver` is the block. Both are a `channel` filter, and then lib/kernels/fsk/.
`survey` measures a signal whose settings are not known.
"""

from .block import fsk_receiver
from .framing import Framing
from .link import Link
from .packet import Packet
from .receiver import Receiver
from .survey import Signal, survey

__all__ = ["Framing", "Link", "Packet", "Receiver", "Signal", "fsk_receiver", "survey"]
