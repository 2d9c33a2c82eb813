"""One generated recording, and writers that put it into each file format."""

import struct
from dataclasses import dataclass, replace

import mne
import numpy as np
import scipy.io

import p300bench
from bci2000_writer import stimulus_states, write_bci2000

RATE_HZ = 128
CHANNELS = ("Fz", "Cz", "Pz")
FLAGS = {"target": 2, "nontarget": 1}


@dataclass(frozen=True)
class Eeg:
    """Microvolts in steps of 0.1, so that every format holds them nearly exactly."""

    data: np.ndarray
    onsets: np.ndarray
    codes: np.ndarray
    channels: tuple = CHANNELS

    def trigger(self, held=1):
        values = np.zeros(self.data.shape[1], int)
        for onset, code in zip(self.onsets, self.codes, strict=True):
            values[onset : onset + held] = code
        return values

    def epochs(self):
        """From 0.125 s before each stimulus to 0.875 s after it."""
        return np.stack([self.data[:, onset - 16 : onset + 112] for onset in self.onsets])

    def raw(self, names=None):
        info = mne.create_info(list(self.channels), RATE_HZ, "eeg")
        raw = mne.io.RawArray(self.data * 1e-6, info, verbose="error")
        words = [(names or {}).get(code, str(code)) for code in self.codes]
        return raw.set_annotations(mne.Annotations(self.onsets / RATE_HZ, 0, words))

    def mne_epochs(self):
        events = np.column_stack([self.onsets, 0 * self.onsets, self.codes])
        info = self.raw().info
        return mne.EpochsArray(self.epochs() * 1e-6, info, events, -0.125, verbose="error")

    def recording(self):
        events = p300bench.Events(self.codes == 2, self.onsets / RATE_HZ)
        return p300bench.Recording(self.data, RATE_HZ, self.channels, events)

    def but(self, **changes):
        return replace(self, **changes)


def generate(seed=0, n_trials=40, amplitude=6.0):
    """A stimulus each second. Every fourth is a target (2) with a wave, the rest are 1."""
    rng = np.random.default_rng(seed)
    codes = 1 + rng.permutation(np.arange(n_trials) % 4 == 0)
    onsets = RATE_HZ * (1 + np.arange(n_trials)) + rng.integers(0, 10, n_trials)
    data = 10 * rng.standard_normal((3, RATE_HZ * (n_trials + 3)))
    wave = amplitude * np.exp(-(((np.arange(100) / RATE_HZ - 0.4) / 0.08) ** 2))
    for onset in onsets[codes == 2]:
        data[:, onset : onset + 100] += wave
    return Eeg(data.round(1), onsets, codes)


def read(source, **options):
    [(_, recording)] = p300bench.load(source, **options)
    return recording


def assert_same(recording, eeg, tolerance_uv=0.02):
    assert recording.rate_hz == RATE_HZ
    assert recording.channels == eeg.channels
    np.testing.assert_allclose(recording.data, eeg.data, atol=tolerance_uv)
    np.testing.assert_array_equal(recording.events.onset_s * RATE_HZ, eeg.onsets)
    np.testing.assert_array_equal(recording.events.labels, eeg.codes == 2)


def noted(recording, words):
    return any(words in note for note in recording.notes)


def rows(eeg, held=1):
    """The cells of a CSV file, with its header."""
    times = 1000 + np.arange(eeg.data.shape[1]) / RATE_HZ
    body = zip(times, eeg.data.T, eeg.trigger(held), strict=True)
    return [["time", *eeg.channels, "Marker"]] + [
        [f"{time:.4f}", *(f"{value:.6g}" for value in values), str(code)]
        for time, values, code in body
    ]


def text(cells, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in cells)


def csv(path, eeg):
    path.write_text(text(rows(eeg), "\t" if path.suffix == ".tsv" else ","))
    return path


def brainvision(path, eeg, **options):
    import pybv

    pybv.write_brainvision(
        data=eeg.data * 1e-6,
        sfreq=RATE_HZ,
        ch_names=list(eeg.channels),
        fname_base=path.stem,
        folder_out=path.parent,
        events=np.column_stack([eeg.onsets, eeg.codes]),
        **options,
    )
    return path


def edf(path, eeg, unit="uV", trigger=None, span=None):
    """With annotations, or else with a trigger channel. BDF if the path says so."""
    import edfio

    bdf = path.suffix == ".bdf"
    kind, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    signals = [
        kind(row, RATE_HZ, label=name, physical_dimension=unit)
        for row, name in zip(eeg.data, eeg.channels, strict=True)
    ]
    events = zip(eeg.onsets / RATE_HZ, eeg.codes, strict=True)
    notes = [edfio.EdfAnnotation(onset, None, str(code)) for onset, code in events]
    if trigger is not None:
        span = span or ((-(2**23), 2**23 - 1) if bdf else (-(2**15), 2**15 - 1))
        signals.append(kind(trigger.astype(float), RATE_HZ, label="Status", physical_range=span))
    file(signals, annotations=notes if trigger is None else None).write(path)
    return path


def gdf(path, eeg, version=1.25, third=b"", events=True, kind="<f4", event_rate_hz=RATE_HZ):
    """In records of one second, as float32 or in steps of 0.1. `third` is header 3."""
    n, n_records, old = len(eeg.channels), eeg.data.shape[1] // RATE_HZ, version < 2
    head = (b"GDF %.2f" % version + b"X X".ljust(160 if old else 66)).ljust(168, b"\0")
    head += b"2020010112000000" if old else bytes(16)
    n_blocks = n + 1 + len(third) // 256
    head += struct.pack("<q44xq", n_blocks * (256 if old else 1), n_records)
    head += struct.pack("<dI", 1, n) if version >= 2.21 else struct.pack("<III", 1, 1, n)
    head += b"".join(name.encode().ljust(16) for name in eeg.channels) + b" " * 80 * n
    head += b"uV".ljust(8) * n if old else bytes(6 * n) + struct.pack("<H", 4275) * n
    steps, code = {"<f4": (1, 16), "<i2": (10, 3), "int24": (10, 279)}[kind]
    limits = zip("ddqq" if old else "dddd", (-1, 1, -steps, steps), strict=True)
    head += b"".join(struct.pack(f"<{k}", v) * n for k, v in limits) + bytes(80 * n)
    head += struct.pack("<i", RATE_HZ) * n + struct.pack("<i", code) * n + bytes(32 * n)
    values = (eeg.data * steps).round(3).reshape(n, n_records, RATE_HZ).transpose(1, 0, 2).ravel()
    if kind == "int24":
        body = values.astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes()
    else:
        body = values.astype(kind).tobytes()
    if old:
        table = event_rate_hz.to_bytes(3, "little") + struct.pack("<I", len(eeg.codes))
    else:
        table = len(eeg.codes).to_bytes(3, "little") + struct.pack("<f", event_rate_hz)
    table += (eeg.onsets * event_rate_hz // RATE_HZ + 1).astype("<u4").tobytes()
    table += eeg.codes.astype("<u2").tobytes()
    path.write_bytes(head + third + body + (b"\x01" + table if events else b""))
    return path


def brainvision_text(path, eeg, by_channel=True, named=True, decimal="."):
    """Analyzer's export, with a line for each channel or for each sample."""
    header = brainvision(path, eeg, resolution=1.0).read_text("utf-8")
    cells = np.char.replace(np.char.mod("%.1f", eeg.data), ".", decimal)
    cells = np.column_stack([eeg.channels, cells]) if named else cells
    path.with_suffix(".eeg").write_text(text(cells if by_channel else cells.T, "  "), "utf-8")
    infos = f"[ASCII Infos]\nDecimalSymbol={decimal}\nSkipLines={int(named and not by_channel)}\n"
    infos += f"SkipColumns={int(named and by_channel)}\n"
    header = header.replace("=BINARY", "=ASCII").replace("[Binary Infos]", infos + "[Binary Infos]")
    path.write_text(
        header.replace("=MULTIPLEXED", "=VECTORIZED") if by_channel else header, "utf-8"
    )
    return path


def neuroscan(path, eeg, kind="<i2", counted=False):
    """In steps of 0.1. Unless `counted`, the header gives no number of samples."""
    n, body = len(eeg.channels), (eeg.data.T * 10).round().astype(kind).tobytes()
    start, frame = 900 + 75 * n, n * np.dtype(kind).itemsize
    head = bytearray(b"Version 3.0".ljust(900, b"\0"))
    struct.pack_into("<H4xH", head, 370, n, RATE_HZ)
    struct.pack_into("<i18xi", head, 864, counted * eeg.data.shape[1], start + len(body))
    for row, name in enumerate(eeg.channels):
        head += struct.pack("<10s9xff32xf8xf", name.encode(), row, row**2, 20.48, 1)
    events = zip(eeg.codes, start + (eeg.onsets + 1) * frame, strict=True)
    table = b"".join(struct.pack("<H2xi", *event) for event in events)
    path.write_bytes(head + body + struct.pack("<Bii", 1, len(table), 0) + table)
    return path


def fif(path, eeg):
    (eeg.mne_epochs() if "epo" in path.name else eeg.raw()).save(path, verbose="error")
    return path


def eeglab(path, eeg, fmt="v5"):
    from eeglabio.raw import export_set

    annotations = [eeg.codes.astype(str), eeg.onsets / RATE_HZ, 0.0 * eeg.onsets]
    data = eeg.data * 1e-6
    export_set(str(path), data, RATE_HZ, list(eeg.channels), annotations=annotations, fmt=fmt)
    return path


def eeglab_with_fdt(path, eeg):
    fields = {k: v for k, v in scipy.io.loadmat(eeglab(path, eeg)).items() if k[0] != "_"}
    fields["data"].T.astype("<f4").tofile(path.with_suffix(".fdt"))
    scipy.io.savemat(path, {"EEG": fields | {"data": path.with_suffix(".fdt").name}})
    return path


def bci2000(path, eeg, **options):
    states = stimulus_states(eeg.data.shape[1], eeg.onsets, eeg.codes, eeg.codes == 2)
    return write_bci2000(path, eeg.data, RATE_HZ, eeg.channels, states, **options)


def bids(root, eeg, subject="01", task="oddball", **entities):
    import mne_bids

    path = mne_bids.BIDSPath(subject, task=task, datatype="eeg", root=root, **entities)
    options = {"allow_preload": True, "format": "BrainVision", "verbose": "error"}
    mne_bids.write_raw_bids(eeg.raw(), path, event_id={"1": 2, "2": 1}, **options)
    return root


def xdf(path, eeg, stamps_s=None, marker_s=None, rate_hz=RATE_HZ, empty=()):
    """`empty` names the streams, EEG or Markers or others, that get a header and no samples."""
    stamps_s = 500 + np.arange(eeg.data.shape[1]) / RATE_HZ if stamps_s is None else stamps_s
    marker_s = stamps_s[eeg.onsets] if marker_s is None else marker_s
    described = "".join(
        f"<channel><label>{name}</label><unit>microvolts</unit></channel>" for name in eeg.channels
    )
    values = [row.astype("<f4").tobytes() for row in eeg.data.T]
    words = [b"\x01%c%s" % (len(word), word) for word in eeg.codes.astype("S")]
    streams = {
        "EEG": (len(eeg.channels), rate_hz, "float32", described, stamps_s, values),
        "Markers": (1, 0, "string", "", marker_s, words),
    }
    streams = {
        name: (2, 50, "float32", "", [], []) for name in empty if name not in streams
    } | streams
    content = b"XDF:" + _chunk(1, b"<info><version>1.0</version></info>")
    chunks = []
    for number, (name, (n, rate, kind, desc, times, samples)) in enumerate(streams.items(), 1):
        stream = struct.pack("<I", number)
        info = (
            f"<info><name>{name}</name><type>{name}</type><channel_count>{n}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{kind}</channel_format>"
            f"<desc><channels>{desc}</channels></desc></info>"
        )
        content += _chunk(2, stream + info.encode())
        stamped = [b"\x08" + struct.pack("<d", t) + s for t, s in zip(times, samples, strict=True)]
        step = RATE_HZ if rate else 1
        for start in range(0, 0 if name in empty else len(stamped), step):
            part = stamped[start : start + step]
            body = stream + b"\x04" + struct.pack("<I", len(part)) + b"".join(part)
            chunks.append((times[start], _chunk(3, body)))
    path.write_bytes(content + b"".join(chunk for _, chunk in sorted(chunks)))
    return path


def _chunk(tag, body):
    return b"\x04" + struct.pack("<IH", len(body) + 2, tag) + body


def arrays(path, **variables):
    if path.suffix == ".npz":
        np.savez(path, **variables)
    else:
        scipy.io.savemat(path, variables)
    return path
