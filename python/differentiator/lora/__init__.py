# SPDX-License-Identifier: GPL-3.0-or-later
"""The LoRa physical layer.

`frame` is the format, and `demodulate` reads one frame. `receive` gets all of those in one channel,
which `tuning` cuts out. `scan` finds the channels in a wide band, and runs a receiver on each.
`blocks` puts them in a flowgraph.
"""

from .blocks.decoder import lora_decoder
from .blocks.detectors import lora_dechirp_detector, lora_sawtooth_detector
from .blocks.frame_sync import lora_frame_sync
from .blocks.receiver import lora_receiver
from .blocks.scanner import lora_scanner
from .blocks.transmitter import lora_transmitter
from .frame.chirps import modulate
from .frame.coding import decode, encode
from .frame.received import Frame, printable
from .frame.settings import Settings
from .receive.receiver import Receiver
from .scan import Scanner

__all__ = [
    "Frame",
    "Receiver",
    "Scanner",
    "Settings",
    "decode",
    "encode",
    "lora_dechirp_detector",
    "lora_decoder",
    "lora_frame_sync",
    "lora_receiver",
    "lora_sawtooth_detector",
    "lora_scanner",
    "lora_transmitter",
    "modulate",
    "printable",
]
