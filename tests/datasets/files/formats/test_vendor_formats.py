"""Makers' formats and the rarer forms of common ones, on written files and on public samples."""

import importlib.util
import os
import shutil
import struct
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

import eeg_files as files
import p300bench
from eeg_files import CHANNELS, FLAGS, RATE_HZ, assert_same, read
from p300bench import InputError
from p300bench_datasets._files import formats
from p300bench_datasets._files.find.folders import find_recordings
from p300bench_datasets._files.options import ReadOptions

EEG = files.generate(n_trials=12)
NUMBERED = EEG.but(channels=("E1", "E2", "E3"))
CURRY = "test_bdf_stim_channel Curry"


def with_table(path):
    cells = [["onset", "value"], *np.column_stack([EEG.onsets / RATE_HZ, EEG.codes]).astype(str)]
    path.with_name(f"{path.stem}_events.tsv").write_text(files.text(cells, "\t"))
    return path


def v_amp(path, eeg):
    header = files.brainvision(path.with_suffix(".vhdr"), eeg, resolution=1.0)
    np.vstack([eeg.data, eeg.data[:1] * 99]).T.astype("<f4").tofile(path.with_suffix(".eeg"))
    path.with_suffix(".vmrk").rename(path.with_suffix(".amrk"))
    header.rename(path).write_text(path.read_text("utf-8").replace(".vmrk", ".amrk"), "utf-8")
    return path.with_suffix(".eeg")


def persyst(path, eeg):
    (eeg.data.T * 10).round().astype("<i2").tofile(path.with_suffix(".dat"))
    lines = ["[FileInfo]", "File=a.dat", "FileType=Interleaved", f"SamplingRate={RATE_HZ}"]
    lines += ["HeaderLength=0", "Calibration=0.1", "WaveformCount=3", "DataType=0", "[ChannelMap]"]
    lines += [f"{name}={row}" for row, name in enumerate(eeg.channels, 1)]
    lines += ["[Patient]", "First=", "Middle=", "Last=", "Sex=m", "Hand=r", "BirthDate=01/02/03"]
    lines += ["TestDate=2020.01.01", "TestTime=12:00:00", "[Comments]"]
    lines += [f"{at / RATE_HZ},0,0,0,{c}" for at, c in zip(eeg.onsets, eeg.codes, strict=True)]
    path.write_text("\n".join(lines))
    return path.with_suffix(".dat")


def nicolet(path, eeg):
    (eeg.data.T * 10).round().astype("<i2").tofile(path)
    path.with_suffix(".head").write_text(
        f"start_ts=2020-01-01 12:00:00.000\nnum_samples={eeg.data.shape[1]}\n"
        f"sample_freq={RATE_HZ}\nconversion_factor=0.1\nnum_channels=3\n"
        f"elec_names=[{','.join(eeg.channels)}]\n"
    )
    return with_table(path)


WRITERS = {
    "third.gdf": partial(files.gdf, version=2.2, third=b"\x03\x02\0\0A\0".ljust(256, b"\0")),
    "new.gdf": partial(files.gdf, version=2.51, kind="<i2", event_rate_hz=4 * RATE_HZ),
    "wide.gdf": partial(files.gdf, version=2.11, kind="int24"),
    "bare.gdf": lambda path, eeg: with_table(files.gdf(path, eeg, events=False)),
    "rows.vhdr": files.brainvision_text,
    "comma.vhdr": partial(files.brainvision_text, named=False, decimal=","),
    "columns.vhdr": partial(files.brainvision_text, by_channel=False),
    "a.ahdr": v_amp,
    "short.cnt": files.neuroscan,
    "long.cnt": partial(files.neuroscan, kind="<i4"),
    "counted.cnt": partial(files.neuroscan, kind="<i4", counted=True),
    "a.lay": persyst,
    "a.data": nicolet,
}


@pytest.mark.parametrize("name", WRITERS)
def test_by_its_file_and_by_its_folder(name, tmp_path):
    path = WRITERS[name](tmp_path / name, EEG)
    assert_same(read(path, **FLAGS), EEG)
    assert find_recordings(tmp_path, notices := []) == [tmp_path / name]
    assert notices == []
    assert {tmp_path / name, *formats.companions(tmp_path / name)} == set(tmp_path.iterdir())


def test_names_with_spaces_in_a_text_export(tmp_path):
    path = files.brainvision_text(tmp_path / "a.vhdr", EEG.but(channels=("EEG Fz", *CHANNELS[1:])))
    assert_same(read(path, **FLAGS), EEG)


def test_an_egi_event_that_lasts_is_one_marker(tmp_path):
    head = struct.pack(
        ">i6hi5hih", 4, 2020, 1, 1, 0, 0, 0, 0, RATE_HZ, 3, 1, 0, 0, EEG.data.shape[1], 2
    )
    events = EEG.trigger(held=4) == [[1], [2]]
    body = np.vstack([EEG.data, events]).T.astype(">f4").tobytes()
    (tmp_path / "a.raw").write_bytes(head + b"stndtarg" + body)
    assert_same(read(tmp_path / "a.raw", target="targ"), NUMBERED)


def test_an_mff_folder(tmp_path):
    writer = pytest.importorskip("mffpy.writer")
    start, data = (
        datetime(2020, 1, 1, tzinfo=UTC),
        np.random.default_rng(0).normal(0, 9, (33, 1000)),
    )
    mff, signal = writer.Writer(str(tmp_path / "a.mff")), writer.BinWriter(sampling_rate=250)
    signal.add_block(data.astype("f4"))
    mff.addxml("fileInfo", recordTime=start)
    mff.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    events = [
        {"beginTime": start.replace(second=second), "duration": 1000, "code": code}
        for second, code in enumerate(["stnd", "targ", "stnd"], 1)
    ]
    mff.addxml("eventTrack", "Events_a.xml", name="a", trackType="STIM", events=events)
    mff.addbin(signal)
    mff.write()
    recording = read(tmp_path / "a.mff", target="targ")
    np.testing.assert_allclose(recording.data[:32], data[:32], atol=1e-3)
    assert recording.events.onset_s.tolist() == [1, 2, 3]
    assert recording.events.labels.tolist() == [False, True, False]
    assert tmp_path / "a.mff/Events_a.xml" in formats.companions(tmp_path / "a.mff/signal1.bin")


def test_eximia(tmp_path):
    counts = np.random.default_rng(0).integers(-200, 200, (3000, 64), "<i2")
    counts[:, :3] = 0
    counts[[100, 1000], 1] = 1000
    counts.tofile(tmp_path / "a.nxe")
    [row] = p300bench.inspect(tmp_path / "a.nxe").to_dict("records")
    assert (row["rate"], len(row["channels"]), sum(row["markers"].values())) == (1450, 60, 2)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.cnt", b"RIFF\xff\xff\0\0CNT ", "cut short"),
        ("a.cnt", b"text" * 300, "Neuroscan or of ANT"),
        ("a.raw", b"\0\0\0\x03", "holds segments"),
        ("a.cdt", b"1234", r"a\.cdt\.dpa is not in the same folder"),
        ("a.eeg", b"1234", r"put its header a\.vhdr beside it"),
    ],
)
def test_the_cause_is_named(name, content, words, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read(tmp_path / name)


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    (tmp_path / "a.cnt").write_bytes(b"RIFF\0\0\0\0CNT ")
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n, *a: n != "antio" and find(n, *a))
    with pytest.raises(InputError, match=r"extra `formats`.*pip install antio"):
        read(tmp_path / "a.cnt")


@pytest.fixture
def samples():
    folder = Path(os.environ.get("P300BENCH_DATA", "absent/data")).parent / "samples"
    if not (folder / "scan41_short.cnt").exists():
        pytest.skip("the public sample files are absent")
    return folder


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("scan41_short.cnt", partial(mne.io.read_raw_cnt, data_format="int16")),
        ("test-ref.cnt", mne.io.read_raw_ant),
        (f"{CURRY} 7.dat", mne.io.read_raw_curry),
        (f"{CURRY} 8.cdt", mne.io.read_raw_curry),
        ("MB0400FU.EEG", mne.io.read_raw_nihon),
        ("test_VAmp.ahdr", mne.io.read_raw_brainvision),
        ("test_egi.raw", mne.io.read_raw_egi),
    ],
)
def test_public_samples_agree_with_mne(name, other, samples):
    signal = formats.read(samples / name, ReadOptions())
    raw = other(samples / name, verbose="error").pick("eeg")
    rows = [signal.channels.index(channel) for channel in raw.ch_names]
    volts = signal.data[rows] * (1 if signal.units[0] == "V" else 1e-6)
    assert signal.rate_hz == raw.info["sfreq"]
    np.testing.assert_allclose(volts, raw.get_data(), rtol=1e-5, atol=1e-10)
    markers = signal.markers.sort_values("sample")
    assert markers["name"].tolist() == list(raw.annotations.description)
    np.testing.assert_allclose(markers["sample"] / signal.rate_hz, raw.annotations.onset, atol=1e-4)


def test_the_gdf_sample_agrees_with_its_reference(samples):
    signal = formats.read(samples / "test_gdf211.gdf", ReadOptions())
    reference = pd.read_csv(samples / "test_gdfX.ref.csv", sep=";")
    assert (signal.rate_hz, signal.channels) == (512, ["chan 1", "chan 2", "chan 3"])
    expected = reference[signal.channels].to_numpy().T
    # The reference lies lower throughout, by half of a stored step of 100 / 65535.
    np.testing.assert_allclose(signal.data[:, : len(reference)], expected + 50 / 65535, atol=1e-5)


def test_a_folder_of_samples_has_no_part_as_a_recording(samples, tmp_path):
    parts = [path for path in samples.iterdir() if path.suffix not in (".md", ".csv")]
    copies = {Path(shutil.copy(path, tmp_path)) for path in parts}
    found = find_recordings(tmp_path, [])
    endings = [".EEG", ".ahdr", ".bdf", ".cdt", ".cnt", ".cnt", ".dat", ".gdf", ".raw"]
    assert sorted(path.suffix for path in found) == endings
    assert {file for path in found for file in (path, *formats.companions(path))} == copies
