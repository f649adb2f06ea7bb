# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the recordings that SDR programs make, in constant memory."""

from .layout import RecordingError, RecordingWarning
from .reader import Recording, recording_rate
from .source import recording_source

__all__ = ["Recording", "RecordingError", "RecordingWarning", "recording_rate", "recording_source"]
