"""The layouts of public speller datasets give their labels, codes, characters and symbols."""

import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import eeg_files as files
import speller_files as spellers
from eeg_files import CHANNELS, noted, read
from p300bench import InputError
from p300bench_datasets._real import guger, robot_panel, wadsworth
from speller_files import CELLS, SINGLES, SYMBOLS, TEXT, Speller

DIAGONALS = [CELLS[range(6), (np.arange(6) + shift) % 6] for shift in range(6)]


def assert_spelled(events, speller):
    np.testing.assert_array_equal(events.labels, speller.labels)
    np.testing.assert_array_equal(events.character, speller.character)
    np.testing.assert_array_equal(events.flashes(), speller.lit)


def study(path, more=""):
    file = path.with_name("study.toml")
    file.write_text(f'paradigm = "speller"\nfiles = "{path.name}"\ntext = "{TEXT}"\n{more}')
    return file


@pytest.mark.parametrize(
    ("write", "n_channels", "rate_hz"),
    [
        (spellers.competition, 64, 240),
        (partial(spellers.competition, blocks=True), 64, 240),
        (spellers.guger, 8, 256),
        (spellers.santa_lucia, 3, 256),
        (partial(spellers.santa_lucia, runs="cell"), 3, 256),
        (partial(spellers.santa_lucia, runs="array", columns_first=True), 3, 256),
    ],
)
def test_mat_layouts(write, n_channels, rate_hz, tmp_path):
    speller = Speller(n_channels=n_channels)
    write(tmp_path / "a.mat", speller)
    recording = read(tmp_path)
    assert_spelled(recording.events, speller)
    assert (recording.rate_hz, "Cz" in recording.channels) == (rate_hz, True)
    np.testing.assert_allclose(recording.data, speller.data, atol=1e-4)
    np.testing.assert_allclose(recording.events.onset_s * rate_hz, speller.onsets)


def test_bnci_labels_can_be_named_by_their_numbers(tmp_path):
    path = spellers.santa_lucia(tmp_path / "a.mat", speller := Speller())
    assert_spelled(read(path, **files.FLAGS).events, speller)


def test_another_cap_is_not_taken_for_the_competitions(tmp_path):
    path = spellers.competition(tmp_path / "a.mat", Speller())
    with pytest.raises(InputError, match="add --rate"):
        read(path)
    assert read(path, rate_hz=256).channels == ("ch1", "ch2", "ch3")


@pytest.mark.parametrize("blocks", [False, True])
def test_a_test_set_is_labelled_by_its_text(blocks, tmp_path):
    speller = Speller(n_channels=64)
    path = spellers.competition(tmp_path / "a.mat", speller, blocks, labelled=False)
    assert_spelled(read(study(path)).events, speller)


def test_single_characters_in_a_mat_file(tmp_path):
    speller = Speller(SINGLES, n_channels=8)
    assert_spelled(read(spellers.guger(tmp_path / "a.mat", speller)).events, speller)


@pytest.mark.parametrize("cells", [True, False])
@pytest.mark.parametrize(
    ("name", "write"), [("a.edf", files.edf), ("a_raw.fif", files.fif), ("a.gdf", files.gdf)]
)
def test_states_as_channels(name, write, cells, tmp_path):
    speller = Speller()
    recording = read(write(tmp_path / name, spellers.with_states(speller, cells)))
    assert recording.channels == CHANNELS
    assert_spelled(recording.events, speller)
    np.testing.assert_array_equal(recording.events.code, speller.code)
    assert recording.events.symbols == (tuple(SYMBOLS) if cells else None)


def test_annotations_beside_the_states_can_be_asked_for(tmp_path):
    eeg = spellers.with_states(speller := Speller(), cells=False)
    eeg = eeg.but(onsets=np.array([200, 900, 1600]), codes=np.array([1, 2, 1]))
    path = files.edf(tmp_path / "a.edf", eeg)
    assert_spelled(read(path).events, speller)
    recording = read(path, markers="annotations", **files.FLAGS)
    assert (recording.channels, recording.events.labels.tolist()) == (CHANNELS, [0, 1, 0])


def test_a_target_can_be_named_by_its_code(tmp_path):
    path = files.edf(tmp_path / "a.edf", spellers.with_states(speller := Speller(), cells=False))
    events = read(path, target="StimulusCode/3").events
    np.testing.assert_array_equal(events.labels, speller.code == 3)


def test_other_groups_keep_their_symbols_through_joined_runs(tmp_path):
    speller = Speller([*CELLS, *DIAGONALS])
    for run in (1, 2):
        files.edf(tmp_path / f"a_run{run}.edf", spellers.with_states(speller, coded=False))
    events = read(tmp_path, target="StimulusType/1").events
    np.testing.assert_array_equal(events.lit, np.tile(speller.lit, (2, 1)))
    np.testing.assert_array_equal(events.labels, np.tile(speller.labels, 2))
    np.testing.assert_array_equal(events.code, np.tile(range(1, 13), 12))
    np.testing.assert_array_equal(events.character, np.repeat(range(6), 24))
    assert events.symbols == tuple(SYMBOLS)


def test_random_groups_have_no_codes_and_are_labelled_by_their_text(tmp_path):
    rng = np.random.default_rng(0)
    speller = Speller([rng.permutation(36)[:9] for _ in range(20)])
    eeg = spellers.with_states(speller, coded=False, labelled=False)
    events = read(study(files.edf(tmp_path / "a.edf", eeg))).events
    assert_spelled(events, speller)
    assert events.code is None


def coded(path, speller):
    return files.edf(path, files.Eeg(speller.data, speller.onsets, speller.code))


def test_a_text_labels_single_characters(tmp_path):
    speller = Speller(SINGLES)
    assert_spelled(read(study(coded(tmp_path / "a.edf", speller))).events, speller)


@pytest.mark.parametrize("n_codes", [7, 17])
def test_codes_that_do_not_fit_the_matrix_are_refused(n_codes, tmp_path):
    path = coded(tmp_path / "a.edf", Speller(SINGLES[:n_codes]))
    with pytest.raises(InputError, match="Give the speller's own matrix"):
        read(study(path))


def mirrored(pattern):
    root = os.environ.get("P300BENCH_DATA")
    return next(Path(root).glob(pattern) if root else iter(()), None) or pytest.skip("not mirrored")


@pytest.mark.real
@pytest.mark.parametrize(
    ("pattern", "adapter"),
    [
        ("*/*/Data/AAS010R01.mat", wadsworth),
        ("*/*/P300Data/s6.mat", guger),
        ("*/*/Session 2/A/A2112.mat", robot_panel),
    ],
)
def test_a_mirrored_file_gives_its_adapters_trials(pattern, adapter):
    path = mirrored(pattern)
    ours, theirs = read(path, rate_hz=adapter.RATE_HZ), adapter.load(path)
    assert len(ours.channels) == len(theirs.channels)
    assert not noted(ours, "warning")
    for column in ("labels", "code", "character", "run"):
        np.testing.assert_array_equal(getattr(ours.events, column), getattr(theirs.events, column))


@pytest.mark.real
def test_a_bci2000_file_keeps_its_symbols():
    events = read(mirrored("kaysoky/**/*.dat")).events
    assert events.symbols[:3] == ("A", "B", "C")
    assert len(events.symbols) == 36
