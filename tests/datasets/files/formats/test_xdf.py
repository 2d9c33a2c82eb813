"""XDF's marker streams, Emotiv's streams, and compressed files."""

import gzip
import struct

import numpy as np
import pytest

import eeg_files as files
from eeg_files import CHANNELS, FLAGS, RATE_HZ, assert_same, noted, read
from p300bench import InputError
from p300bench_datasets._files.formats import xdf

EEG = files.generate(n_trials=12)
STAMPS_S = 500 + np.arange(EEG.data.shape[1]) / RATE_HZ
ONSETS_S = STAMPS_S[EEG.onsets]


def stream(number, name, kind, stamps_s, columns, rate_hz=0, labels=()):
    texts = isinstance(columns[0][0], str)
    described = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
    info = (
        f"<info><name>{name}</name><type>{kind}</type><channel_count>{len(columns)}</channel_count>"
        f"<nominal_srate>{rate_hz}</nominal_srate><desc><channels>{described}</channels></desc>"
        f"<channel_format>{'string' if texts else 'double64'}</channel_format></info>"
    )
    body = struct.pack("<IBI", number, 4, len(stamps_s)) + b"".join(
        struct.pack("<Bd", 8, stamp_s)
        + b"".join(
            b"\x01%c%s" % (len(v), v.encode()) if texts else struct.pack("<d", v) for v in row
        )
        for stamp_s, *row in zip(stamps_s, *columns, strict=True)
    )
    return files._chunk(2, struct.pack("<I", number) + info.encode()) + files._chunk(3, body)


def write(folder, *markers, data=EEG.data, channels=CHANNELS, **options):
    eeg = stream(1, "Amp", "EEG", STAMPS_S, data, RATE_HZ, channels)
    path = folder / "a.xdf"
    path.write_bytes(b"XDF:" + eeg + stream(2, "Stim", "Markers", *markers, **options))
    return path


@pytest.mark.parametrize(("labels", "name"), [((), "Stim/2"), (("side", "kind"), "Stim/kind")])
@pytest.mark.parametrize("kind", [float, str])
def test_any_channel_of_a_stream_can_be_named(tmp_path, labels, name, kind):
    columns = [(1 + np.arange(12) % 2).astype(kind), EEG.codes.astype(kind)]
    path = write(tmp_path, ONSETS_S, columns, labels=labels)
    assert_same(read(path, markers=name, **FLAGS), EEG)


def test_a_steady_stream_holds_its_codes(tmp_path):
    held = EEG.trigger(held=10)
    path = write(tmp_path, STAMPS_S, [0 * held, held], rate_hz=RATE_HZ)
    assert_same(read(path, **FLAGS), EEG)


@pytest.mark.parametrize("rate_hz", [1, 100])
def test_a_stream_of_events_that_states_a_rate(tmp_path, rate_hz):
    assert_same(read(write(tmp_path, ONSETS_S, [EEG.codes], rate_hz=rate_hz), **FLAGS), EEG)


@pytest.mark.parametrize("other", ["start", "9"])
@pytest.mark.parametrize("n_others", [1, 12])
def test_zero_is_a_marker(tmp_path, other, n_others):
    stamps_s = np.r_[ONSETS_S, ONSETS_S[:n_others] - 0.3]
    words = np.array([*(EEG.codes - 1).astype(str), *[other] * n_others])
    path = write(tmp_path, np.sort(stamps_s), [words[stamps_s.argsort()]])
    assert_same(read(path, target=1, nontarget=0), EEG)


def test_zero_after_every_code_is_a_reset(tmp_path):
    stamps_s, codes = np.c_[ONSETS_S, ONSETS_S + 0.1], np.c_[EEG.codes, 0 * EEG.codes]
    recording = read(write(tmp_path, stamps_s.ravel(), [codes.ravel()]), target=2)
    assert_same(recording, EEG)
    assert not noted(recording, "'0'")


def test_emotiv(tmp_path):
    count, zeros = np.arange(len(STAMPS_S)), np.zeros(len(STAMPS_S))
    path = write(
        tmp_path,
        ONSETS_S + 0.05,
        [1.7e9 + ONSETS_S, EEG.codes, 1.7e9 + ONSETS_S + 0.05],
        labels=("MarkerTime", "MarkerValue", "CurrentTime"),
        data=[1.7e9 + STAMPS_S, count % 128, count == 7, *EEG.data, zeros, EEG.trigger()],
        channels=("Timestamp", "Counter", "Interpolate", *CHANNELS, "HardwareMarker", "Markers"),
    )
    assert_same(read(path, **FLAGS), EEG)


@pytest.mark.parametrize("ending", [".xdfz", ".xdf.gz"])
def test_compressed(tmp_path, ending, monkeypatch):
    plain = files.xdf(tmp_path / "a.xdf", EEG).read_bytes()
    path, packed = tmp_path / f"b{ending}", gzip.compress(plain)
    path.write_bytes(packed[:-200])
    assert noted(read(path, **FLAGS), "cut short")
    path.write_bytes(packed[:-8] + bytes(8))
    with pytest.raises(InputError, match="compressed data are damaged"):
        read(path, **FLAGS)
    path.write_bytes(packed)
    assert_same(read(path, **FLAGS), EEG)
    monkeypatch.setattr(xdf, "MAX_UNPACKED_BYTES", len(plain) - 1)
    with pytest.raises(InputError, match="unpacks to over"):
        read(path, **FLAGS)
