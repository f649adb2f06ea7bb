# SPDX-License-Identifier: GPL-3.0-or-later
"""Times as people write them, and as nanoseconds from the start of 1970 (UTC)."""

import re
from datetime import datetime, timedelta, timezone

_ISO_8601 = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)[T ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?"
    r"(?P<zone>(?:Z|(?P<hours>[-+]\d\d)(?::?(?P<minutes>\d\d))?)*)",  # some write +00:00Z
    re.IGNORECASE,
)
_LATEST_NS = 253_402_300_799 * 10**9  # the end of the year 9999


def utc_ns(*fields: int) -> int | None:
    """From year, month, day, hour, minute and second. None if there is no such time since 1970."""
    year, month, day, hour, minute, second = fields
    try:
        moment = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc)
    except ValueError:
        return None
    return round(moment.timestamp()) * 10**9 if year >= 1970 else None


def read_time(text: str) -> int | None:
    """Reads an ISO 8601 date and time, as UTC if it has no zone. None if it is not one."""
    match = _ISO_8601.fullmatch(text.strip())
    whole = utc_ns(*(int(each or 0) for each in match.groups()[:6])) if match else None
    if match is None or whole is None:
        return None
    hours, minutes = match["hours"] or "+0", match["minutes"] or "0"
    zone_seconds = 3600 * int(hours) + 60 * int(hours[0] + minutes)
    return max(whole + int(f"{match[7] or '':0<9.9}") - zone_seconds * 10**9, 0)


def has_zone(text: str) -> bool:
    match = _ISO_8601.fullmatch(text.strip())
    return bool(match and match["zone"])


def as_datetime(time_ns: int) -> datetime:
    """In UTC, with no zone attached. A time after the year 9999 is held there."""
    return datetime(1970, 1, 1) + timedelta(microseconds=min(time_ns, _LATEST_NS) // 1000)


def as_iso_8601(time_ns: int | None) -> str | None:
    if time_ns is None:
        return None
    return f"{as_datetime(time_ns).isoformat(timespec='microseconds')}Z"
