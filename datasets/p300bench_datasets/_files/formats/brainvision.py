"""BrainVision: a header (.vhdr), markers (.vmrk) and the signal (.eeg).

The V-Amp's recorder writes .ahdr and .amrk, and one more channel than it lists.

MNE fails on renamed or re-saved files, and drops the markers that lie beyond a signal cut short.
"""

import math
import re
from pathlib import Path

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.formats.beside import companion
from p300bench_datasets._files.formats.brainvision_binary import read_binary
from p300bench_datasets._files.formats.brainvision_text import read_samples
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.names import microvolts_in
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Signal, check_size, marker_table
from p300bench_datasets._files.text import decimal_mark, read_text, to_number

_DTYPES = {"INT_16": "<i2", "INT_32": "<i4", "IEEE_FLOAT_32": "<f4"}
_SUPPORTED = {
    "DataFormat": ("BINARY", "ASCII"),
    "DataOrientation": ("MULTIPLEXED", "VECTORIZED"),
    "DataType": ("TIMEDOMAIN",),
    "BinaryFormat": tuple(_DTYPES),
    "UseBigEndianOrder": ("NO",),
}
_CHANNEL = re.compile(
    r"([^,]*),?([^,]*),?\s*([-+]?\d+(?:,\d+(?=\s*,|\s*$)|[.\de+-]*)|[.\d]*)(.*)", re.I
)

Section = dict[str, str]


def likelihood(path: Path) -> int:
    settings = _sections(path).get("commoninfos", {})
    return 0 if _is_average(settings) else 2


def _is_average(settings: Section) -> bool:
    return settings.get("averaged", "").upper() == "YES"


def companions(path: Path) -> list[Path]:
    return [file for file in _files(path, _settings(_sections(path)), []) if file]


def read(path: Path, reading: ReadOptions) -> Signal:
    sections, notes = _sections(path), list[str]()
    settings = _settings(sections)
    if _is_average(settings):
        raise InputError("it holds an average; expected the recording with its single trials")
    n_channels = int(_number(settings, "NumberOfChannels"))
    check_size(n_channels, 1)
    for key, allowed in _SUPPORTED.items():
        if (value := settings.get(key.lower(), allowed[0]).upper()) not in allowed:
            raise InputError(f"it has {key}={value}; export it with {' or '.join(allowed)}")
    data_file, marker_file = _files(path, settings, notes)
    if data_file is None:
        raise InputError(f"its signal {settings.get('datafile', '')} is not in the same folder")
    if marker_file is None and settings.get("markerfile"):
        notes.append(f"its marker file {settings['markerfile']} is not in the same folder")
    rate_hz = 1e6 / _number(settings, "SamplingInterval")
    entries = sections.get("channelinfos", {})
    names, gains, units = zip(*(_channel(entries, n + 1) for n in range(n_channels)), strict=True)
    if f"ch{n_channels + 1}" in entries:
        raise InputError(f"it has NumberOfChannels={n_channels}, but lists more channels")
    if settings.get("dataformat", "").upper() == "ASCII":
        with np.errstate(over="ignore", invalid="ignore"):
            data = read_samples(data_file, settings, names, notes)
            data *= np.array(gains)[:, None]
    else:
        stored = (*gains, 1.0) if path.suffix.lower() == ".ahdr" else gains
        data = _binary_samples(data_file, settings, stored, notes)[:n_channels]
    markers = _markers(marker_file) if marker_file else []
    events = [marker for marker in markers if not marker[0].lower().startswith("new segment")]
    signal = Signal(
        data,
        round(rate_hz, 6),
        list(names),
        marker_table([name for name, _ in events], [sample for _, sample in events]),
        units=list(units),
        not_eeg={row for row, unit in enumerate(units) if _is_other_quantity(unit, units)},
        gaps=[sample for name, sample in markers if name.lower().startswith("new segment")],
        notes=notes,
    )
    return signal


def _binary_samples(
    data_file: Path, settings: Section, gains: tuple[float, ...], notes: list[str]
) -> Array:
    if "binaryformat" not in settings:
        raise InputError(f"it has no BinaryFormat; expected {listed(_DTYPES)}")
    dtype = _DTYPES[settings["binaryformat"].upper()]
    by_channel = settings.get("dataorientation", "").upper() == "VECTORIZED"
    n_samples, rest = divmod(data_file.stat().st_size, len(gains) * np.dtype(dtype).itemsize)
    check_size(len(gains), n_samples)
    stated = _number(settings, "DataPoints") if "datapoints" in settings else n_samples
    if rest or stated != n_samples:
        fault = f"{data_file.name} is cut short, or does not belong to this header"
        if by_channel:
            raise InputError(f"{fault}, and its channels lie one after another; copy it again")
        notes.append(f"{fault}; its {n_samples:,} whole samples are used")
    return read_binary(data_file, dtype, gains, n_samples, by_channel=by_channel)


def _is_other_quantity(unit: str, units: tuple[str, ...]) -> bool:
    return not microvolts_in(unit) and any(map(microvolts_in, units))


def _sections(path: Path) -> dict[str, Section]:
    """Names are in lower case and without spaces."""
    sections: dict[str, Section] = {}
    current: Section = {}
    for number, line in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        if match := re.match(r"\[(.*)\]", line):
            name = match[1].lower().replace(" ", "")
            current = sections.setdefault(name, {}) if name != "comment" else {}
        elif match := re.match(r"(\w+)\s*=\s*(.*)", line):
            key = match[1].lower()  # markers edited by hand may share a number
            current[f"line {number}" if re.fullmatch(r"mk\d+", key) else key] = match[2].strip('"')
        elif re.match(r"mk\d", line, re.I):
            current[f"line {number}"] = ""
    return sections


def _settings(sections: dict[str, Section]) -> Section:
    if "commoninfos" not in sections:
        raise InputError("it is not a BrainVision header: it has no section [Common Infos]")
    parts = (sections.get(name, {}) for name in ("asciiinfos", "binaryinfos", "commoninfos"))
    return {key: value for part in parts for key, value in part.items()}


def _files(path: Path, settings: Section, notes: list[str]) -> tuple[Path | None, Path | None]:
    markers = ".amrk" if path.suffix.lower() == ".ahdr" else ".vmrk"
    return (
        companion(path, settings.get("datafile", ""), ".eeg", notes),
        companion(path, settings.get("markerfile", ""), markers, notes),
    )


def _number(settings: Section, key: str) -> float:
    text = settings.get(key.lower(), "")
    number = to_number(text, decimal_mark([text]))
    if number is None or not 0 < number < math.inf:
        raise InputError(f"it has {key}={text[:40]}; expected a number above 0")
    return number


def _channel(entries: Section, number: int) -> tuple[str, float, str]:
    """Its name, gain and unit. The gain may have a decimal comma, or the unit as a suffix."""
    entry = entries.get(f"ch{number}", "")
    match = _CHANNEL.fullmatch(entry)
    gain = to_number(match[3].replace(",", ".") or "1") if entry and match else None
    if not (match and gain and math.isfinite(gain)):
        raise InputError(f"it has Ch{number}={entry[:40]}; expected name,reference,resolution,unit")
    unit = next(filter(None, map(str.strip, match[4].split(","))), "µV")
    return match[1].strip().replace("\\1", ","), gain, unit


def _markers(path: Path) -> list[tuple[str, int]]:
    sections = _sections(path)
    if "markerinfos" not in sections:
        raise InputError(f"{path.name} has no section [Marker Infos]; it may be damaged")
    markers = []
    for line, entry in sections["markerinfos"].items():
        kind, description, position, *_ = map(str.strip, f"{entry},,".split(","))
        if not re.fullmatch(r"-?\d{1,15}", position) or entry.count(",") < 3:
            raise InputError(
                f"{line} of {path.name} is {entry[:40]!r}; expected Mk1=type,description,"
                "position,size,channel. Mend or delete that line."
            )
        name = "/".join(filter(None, (kind, description))).replace("\\1", ",")
        markers.append((name, int(position) - 1))
    return markers
