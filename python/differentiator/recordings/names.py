# SPDX-License-Identifier: GPL-3.0-or-later
"""What a file's name says of its recording, where the name leaves no doubt."""

import re
from dataclasses import dataclass
from itertools import pairwise

from ..common.times import utc_ns
from ..common.units import hertz
from .encodings import RAW
from .layout import Encoding

_COMPRESSION = re.compile(r"\.(gz|xz|bz2)$", re.IGNORECASE)
_SUFFIX = re.compile(r"\.([a-z][a-z0-9-]*)$", re.IGNORECASE)
# Marked with a Z, or from the programs whose names are in UTC: gqrx, SatDump and SDRangel.
_UTC_TIMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?<!\d)(\d{4})-?(\d\d)-?(\d\d)[_T](\d\d)[-_:]?(\d\d)[-_:]?(\d\d)(?:\.(\d{3})\d*)?Z",
        r"gqrx_(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)(\d\d)()_",
        r"(\d{4})-(\d\d)-(\d\d)_(\d\d)-(\d\d)-(\d\d)(?:-(\d{3}))?_\d+sps_\d+hz",
        r"(\d{4})-(\d\d)-(\d\d)T(\d\d)_(\d\d)_(\d\d)_(\d{3})$",
    )
]

_URH_NUMBER = r"\d+(?:[_.,]\d+)?[kmg]?"
_RECORDERS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"gqrx_\d{8}_\d{6}_(?P<centre>\d+)_(?P<rate>\d+)_fc",
        r"sigdigger_(\d{8}_\d{6}z?_)?(?P<rate>\d+)_(?P<centre>\d+)_float32_iq",
        rf"-(?P<centre>{_URH_NUMBER})hz-(?P<rate>{_URH_NUMBER})sps",  # its decimal point is _
        r"^\d{8}t\d{6}z_(?P<centre>\d+)_(.*_)?iq$",  # KiwiSDR
    )
]
# SatDump once wrote .s16 for .cs16. Elsewhere, such a suffix may mean real samples.
_SATDUMP = re.compile(r"_\d+sps_\d+hz\.([suf]\d+)$", re.IGNORECASE)
# Cut loose from the rest of URH's name, this is 2.4 MS/s, or take 2 at 4 MS/s.
_MAYBE_URH = re.compile(r"(^|[a-zA-Z][-_ ])\d{1,3}_\d{1,3}[KM]Sps")

_NUMBER = r"\d+(?:\.\d+)?(?:e\d+)?[kmg]?(?:hz|sps)?|\d+[km]\d+"
_MARKS = {
    **dict.fromkeys(["fs", "sr", "rate", "srate", "samprate", "samplerate"], "rate"),
    **dict.fromkeys(["fc", "cf", "freq", "frequency", "centre", "center"], "centre"),
    **dict.fromkeys(["bw", "bandwidth", "width", "span", "cutoff", "spacing"], "other"),
    **dict.fromkeys(["offset", "shift", "dev", "deviation"], "other"),
    **dict.fromkeys(["baud", "baudrate", "bitrate", "datarate", "symrate", "symbolrate"], "other"),
}
_MARK_ON_NUMBER = re.compile(rf"({'|'.join(_MARKS)})?({_NUMBER})({'|'.join(_MARKS)})?")
_TWO_WORD_MARK = re.compile(r"(baud|bit|data|sym|symbol)[-_ ]rate")
_AMATEUR_BAND = re.compile(r"(?<![^-_ ])(2|4|6|10|12|15|17|20|30|40|60|80|160)m(?![^-_ ])")

# Above the fastest common radio, a bare number is a tuning.
_SLOWEST, _FASTEST = 1e3, 62e6
_MOST_SAMPLES_PER_SYMBOL = 256  # which "sps" can mean too
_LOWEST_CENTRE = 10e3
# What RTL-SDRs and Airspys are set to. Wherever one of these stands, it may be the rate.
_USUAL_RATES = {250e3, 1e6, 1.024e6, 1.2e6, 1.44e6, 1.536e6, 1.6e6, 1.8e6, 1.92e6, 2e6, 2.048e6}
_USUAL_RATES |= {2.4e6, 2.5e6, 2.56e6, 2.88e6, 3e6, 3.2e6}


@dataclass(frozen=True)
class NameFacts:
    encoding: Encoding | None = None
    samp_rate: float | None = None
    frequency: float | None = None
    time_ns: int | None = None
    possible_rates: tuple[float, ...] = ()


def read_name(name: str) -> NameFacts:
    name = _COMPRESSION.sub("", name)
    suffix, satdump = _SUFFIX.search(name), _SATDUMP.search(name)
    format_word = f"c{satdump[1]}" if satdump else suffix[1] if suffix else ""
    stem = _SUFFIX.sub("", name)
    rates, centre = _rates_and_centre(stem)
    encoding = RAW.get(format_word.lower())
    return NameFacts(encoding, _only(rates), centre, _time_ns(stem), tuple(sorted(rates)))


def _time_ns(stem: str) -> int | None:
    for pattern in _UTC_TIMES:
        if match := pattern.search(stem):
            *fields, milliseconds = (int(each or 0) for each in match.groups())
            whole = utc_ns(*fields)
            return None if whole is None else whole + milliseconds * 10**6
    return None


def _rates_and_centre(stem: str) -> tuple[set[float], float | None]:
    """Every number that could be the rate, and the centre if only one could be that."""
    for recorder in _RECORDERS:
        if match := recorder.search(stem):
            found = {
                key: _value(re.sub("[_,]", ".", text)) for key, text in match.groupdict().items()
            }
            return {found.get("rate", 0)} - {0}, found["centre"] or None
    numbers = _numbers(stem)
    unmarked = [word for word, mark in numbers if mark is None]
    rates = {_value(word) for word, mark in numbers if mark == "rate" or word.endswith("sps")}
    rates = {rate for rate in rates if rate > _MOST_SAMPLES_PER_SYMBOL} or _bare_rates(unmarked)
    if _MAYBE_URH.search(stem):
        rates = set()
    centres = {_value(word) for word, mark in numbers if mark == "centre"}
    centres = centres or {_value(word) for word in unmarked if _is_centre(word, _only(rates))}
    return rates, _only({centre for centre in centres if centre >= _LOWEST_CENTRE})


def _numbers(stem: str) -> list[tuple[str, str | None]]:
    """Each number, and what the word beside it says that it is."""
    text = _TWO_WORD_MARK.sub("baud", _AMATEUR_BAND.sub("band", stem).lower())
    numbers: list[tuple[str, str | None]] = []
    run: list[str] = []  # numbers and marks, with no other word between them
    for word in [*re.split(r"[-+_=\s]+", text), ""]:
        joined = _MARK_ON_NUMBER.fullmatch(word)
        if word in _MARKS or (joined and word == joined[2]):
            run.append(word)
            continue
        # A mark comes before its number, unless the last one has none after it.
        if run and run[-1] in _MARKS:
            neighbours = list(pairwise(run))
        else:
            neighbours = [(second, first) for first, second in pairwise(["", *run])]
        numbers += [(each, _MARKS.get(mark)) for each, mark in neighbours if each not in _MARKS]
        run = []
        if joined:
            numbers.append((joined[2], _MARKS[joined[1] or joined[3]]))
    return numbers


def _bare_rates(words: list[str]) -> set[float]:
    """In rtl_433's names, k marks the rate and M the tuning. A second M can only be the rate."""
    rates = {_value(word) for word in words if word.endswith("k")}
    for first, second in pairwise(words):
        follows_tuning = re.search(r"[mg](hz)?$", first) and _value(second) < _value(first)
        if follows_tuning and re.search(r"m\d*$", second):
            rates.add(_value(second))
    rates = {rate for rate in rates if _SLOWEST <= rate < _FASTEST}
    return rates and rates | _rival_rates(words)


def _rival_rates(words: list[str]) -> set[float]:
    """Numbers that would not be taken for the rate alone, but that leave another one in doubt."""
    values = {word: _value(word) for word in words if not word.endswith("hz")}
    tuning = max((_value(word) for word in words if re.search("[kmg]", word)), default=0)
    in_megahertz = {value for word, value in values.items() if "m" in word}
    below_tuning = {value for value in in_megahertz if value < min(tuning, _FASTEST)}
    return below_tuning | (_USUAL_RATES & set(values.values()))


def _is_centre(word: str, rate: float | None) -> bool:
    if word.endswith("hz"):
        return True
    if word.endswith("sps") or not re.search("[kmg]", word) or _value(word) == rate:
        return False
    return _value(word) >= _FASTEST or (rate is not None and "m" in word)


def _value(word: str) -> float:
    try:
        return hertz(word)
    except ValueError:  # too large to be finite
        return 0.0


def _only(values: set[float]) -> float | None:
    return min(values) if len(values) == 1 else None
