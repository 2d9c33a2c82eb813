"""Write BCI2000 `.dat` files for tests."""

from pathlib import Path
from urllib.parse import quote

import numpy as np

SUBJECT_NAME = "SecretName"
BITS = {"Running": 1, "StimulusType": 1, "StimulusBegin": 1, "PhaseInSequence": 2}


def stimulus_states(n_samples, onsets, codes, labels, length=4):
    """States that show each stimulus for `length` samples from its onset, also in samples."""
    states = {
        name: np.zeros(n_samples, int) for name in ("StimulusType", "StimulusCode", "StimulusBegin")
    }
    for onset, code, label in zip(onsets, codes, labels, strict=True):
        states["StimulusCode"][onset : onset + length] = code
        states["StimulusType"][onset : onset + length] = label
        states["StimulusBegin"][onset] = 1
    return states


def write_bci2000(
    path,
    data_uv,
    rate_hz,
    channels,
    states,
    *,
    version="1.1",
    dtype="float32",
    gain="0.1muV",
    gain_uv=0.1,
    offset=0,
    grid=None,
    parameters=(),
):
    """`gain` is the header's text for `gain_uv`. `parameters` maps "type Name" to a value's text,
    and replaces what would be written. The states are packed without regard to byte boundaries.
    """
    n_channels, n_samples = np.shape(data_uv)
    state_lines, vectors = _pack({"Running": np.ones(n_samples, int)} | states)
    values = {
        "string SubjectName": SUBJECT_NAME,
        "int SampleBlockSize": "1",
        "int SamplingRate": f"{rate_hz:g}" + "Hz" * (version == "1.1"),
        "list ChannelNames": " ".join([str(len(channels)), *map(quote, channels)]),
        "floatlist SourceChOffset": f"{n_channels}" + f" {offset}" * n_channels,
        "floatlist SourceChGain": f"{n_channels}" + f" {gain}" * n_channels,
    }
    if grid:
        values["intlist NumMatrixRows"] = f"1 {grid[0]}"
        values["intlist NumMatrixColumns"] = f"1 {grid[1]}"
    values |= dict(parameters)
    first = f"HeaderLen= ###### SourceCh= {n_channels} StatevectorLen= {vectors.shape[1]}"
    lines = [
        first if version == "1.0" else f"BCI2000V= {version} {first} DataFormat= {dtype}",
        "[ State Vector Definition ] ",
        *state_lines,
        "[ Parameter Definition ] ",
        *(f"Source:Test {name}= {value} % % % // a comment" for name, value in values.items()),
        "\r\n",
    ]
    header = "\r\n".join(lines).encode()
    stored = np.asarray(data_uv).T / gain_uv + offset
    kind = np.dtype("int16" if version == "1.0" else dtype).newbyteorder("<")
    signal = np.ascontiguousarray(stored if kind.kind == "f" else np.round(stored), kind)
    samples = np.hstack([signal.view(np.uint8), vectors])
    Path(path).write_bytes(header.replace(b"######", b"%6d" % len(header)) + samples.tobytes())
    return Path(path)


def _pack(states):
    lines, bits = [], []
    for name, values in states.items():
        n_bits = BITS.get(name, 16)
        lines.append(f"{name} {n_bits} 0 {len(bits) // 8} {len(bits) % 8}")
        bits += [np.asarray(values) >> bit & 1 for bit in range(n_bits)]
    return lines, np.packbits(np.array(bits, np.uint8).T, axis=1, bitorder="little")
