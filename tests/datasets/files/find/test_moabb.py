"""`moabb:NAME`, on MOABB's fake dataset and on made-up files. Nothing is downloaded."""

import importlib.util
import os
import socket
import urllib.request

import mne
import numpy as np
import pytest
import scipy.io

import p300bench
from p300bench import InputError

needs_moabb = pytest.mark.skipif(not importlib.util.find_spec("moabb"), reason="needs MOABB")
NAME = "moabb:FakeDataset"
pytestmark = pytest.mark.filterwarnings("ignore:Montage name")


@pytest.fixture
def home(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    for variable in ("MNE_DATA", "no_proxy", "NO_PROXY"):
        monkeypatch.delenv(variable, raising=False)
    for variable in ("http_proxy", "https_proxy"):  # should a download slip through
        monkeypatch.setenv(variable, "http://127.0.0.1:1")
    return tmp_path


@pytest.fixture
def fake(home, monkeypatch):
    from moabb.datasets.fake import FakeDataset

    # Unless it is set, each instance names a new temporary folder, and so other data.
    code = FakeDataset(paradigm="p300", event_list=("Target", "NonTarget")).code
    monkeypatch.setenv(f"MNE_DATASETS_{code.upper()}_PATH", str(home))
    return FakeDataset


def first_session():
    return [recording for _, recording in p300bench.load(NAME, subjects=1, sessions=2)]


@needs_moabb
@pytest.mark.parametrize("start_s", [0, -0.5])
def test_the_trials_are_moabb_s(start_s, fake, monkeypatch):
    monkeypatch.setattr(fake, "interval", property(lambda _: [start_s, 3], lambda *_: None), False)
    assert p300bench.open_dataset(NAME).simulated
    [recording] = first_session()
    own = fake(paradigm="p300", event_list=("Target", "NonTarget"), seed=0)
    raw = mne.concatenate_raws(list(own._get_single_subject_data(1)["1"].values()))
    events = mne.find_events(raw, verbose="error")
    np.testing.assert_allclose(recording.data, raw.get_data("eeg") * 1e6, atol=1e-4)
    np.testing.assert_array_equal(recording.events.onset_s * 128, events[:, 0])
    np.testing.assert_array_equal(recording.events.labels, events[:, 2] == own.event_id["Target"])
    np.testing.assert_array_equal(recording.events.run, np.repeat([0, 1], 60))


@needs_moabb
def test_the_user_s_mne_configuration_is_read_and_left_alone(fake, home, monkeypatch):
    from moabb.datasets.download import get_dataset_path

    config = home / ".mne" / "mne-python.json"
    config.parent.mkdir(exist_ok=True)
    config.write_text('{"SUBJECTS_DIR": "mine"}')
    generate, seen = fake._get_single_subject_data, []

    def as_real_datasets_do(self, subject):
        get_dataset_path("TEST", None)  # this writes MNE_DATA into the configuration
        seen.append(mne.get_config(use_env=False))
        return generate(self, subject)

    monkeypatch.setattr(fake, "_get_single_subject_data", as_real_datasets_do)
    environment = dict(os.environ)
    assert len(first_session()) == 1
    assert seen[0].keys() == {"SUBJECTS_DIR", "MNE_DATA"}
    assert config.read_text() == '{"SUBJECTS_DIR": "mine"}'
    assert dict(os.environ) == environment


@needs_moabb
@pytest.mark.parametrize("client", ["urllib", "requests", "pooch"])
def test_offline_no_connection_is_made(client, fake, home, monkeypatch, capsys):
    import pooch
    import requests

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}"
        fetch = {
            "urllib": lambda *_: urllib.request.build_opener().open(url, timeout=1),
            "requests": lambda *_: requests.get(url, timeout=1),
            "pooch": lambda *_: pooch.retrieve(url, None, "file", home),
        }
        monkeypatch.setattr(fake, "_get_single_subject_data", fetch[client])
        assert first_session() == []
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert "not downloaded, and P300BENCH_OFFLINE is set" in capsys.readouterr().err


def speller(targets, n_codes=12):
    """Five rounds for each character's target codes, with no pause. Gives a value a sample."""
    rng = np.random.default_rng(0)
    codes = np.concatenate([rng.permutation(n_codes) + 1 for _ in range(5 * len(targets))])
    character = np.arange(len(codes)) // (5 * n_codes)
    labels = (codes[:, None] == np.array(targets)[character]).any(axis=1)
    lines = [np.pad(np.outer(v, np.arange(32) < 16).ravel(), 256) for v in (codes, labels)]
    return codes, labels, character, lines


def write_008(home, subject, seed=0):
    codes, labels, character, (y_stim, hit) = speller([(2, 9), (5, 7)])
    names = [f"{kind}{n}" for kind in ("Row", "Col") for n in range(1, 7)]
    data = {
        "X": np.random.default_rng(seed).normal(0, 10, (len(hit), 8)),
        "y": (y_stim > 0) * (1 + hit),
        "y_stim": y_stim,
        "channels": np.array(["Fz", "Cz", "Pz", "Oz", "P3", "P4", "PO7", "PO8"], object),
        "classes": np.array(["NonTarget", "Target"], object),
        "classes_stim": np.array(names, object),
        "age": "50",
        "gender": "M",
        "ALSfrs": "10",
        "onsetALS": "spinal",
    }
    save(home, f"008-2014/A0{subject}.mat", {"data": data})
    return codes, labels, character


def save(home, name, content):
    path = home / "mne_data/MNE-bnci-data/~bci/database" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    scipy.io.savemat(path, content)


@needs_moabb
@pytest.mark.parametrize("provider", ["auto", "upstream", "nemar"])
def test_files_on_disk_load_offline_with_codes_and_characters(provider, home, monkeypatch, capsys):
    monkeypatch.setenv("MOABB_DOWNLOAD_PROVIDER", provider)
    codes, labels, character = write_008(home, 1)
    [(_, recording)] = p300bench.load("moabb:BNCI2014_008", subjects=[1, 2])
    np.testing.assert_array_equal(recording.events.code, codes)
    np.testing.assert_array_equal(recording.events.labels, labels)
    np.testing.assert_array_equal(recording.events.character, character)
    assert recording.events.grid == (6, 6)
    assert not any("OFFLINE" in note for note in recording.notes)
    said = capsys.readouterr().err
    assert "2/1 is left out: it is not downloaded" in said
    assert "Downloading" not in said


@needs_moabb
@pytest.mark.parametrize(("targets", "n_codes"), [([(2, 9), (5, 7)], 12), ([(30,), (4,)], 36)])
def test_columns_that_come_first_are_renumbered_but_single_symbols_not(targets, n_codes, home):
    codes, _, character, lines = speller(targets, n_codes)
    run = np.vstack([np.random.default_rng(0).normal(0, 10, (9, len(lines[0]))), *lines])
    save(home, "003-2015/s1.mat", {"s1": {"train": run, "test": run}})
    [(_, recording)] = p300bench.load("moabb:BNCI2015_003", subjects=1)
    expected = (codes + 5) % 12 + 1 if n_codes == 12 else codes
    np.testing.assert_array_equal(recording.events.code, np.tile(expected, 2))
    np.testing.assert_array_equal(recording.events.character, np.r_[character, character + 2])


@needs_moabb
def test_reuse_follows_the_content_of_the_files(home):
    from p300bench._run.reuse.digest import digest

    def keys():
        return [digest(s.load) for s in p300bench.open_dataset("moabb:BNCI2014_008").sessions()]

    write_008(home, 1)
    write_008(home, 2)
    before = keys()
    assert len(list(p300bench.load("moabb:BNCI2014_008", subjects=[1, 3]))) == 1
    next(home.rglob("A01.mat")).touch()
    assert keys() == before
    write_008(home, 2, seed=1)
    write_008(home, 3)
    assert [n for n, key in enumerate(keys(), 1) if key != before[n - 1]] == [2, 3]
    assert len(list(p300bench.load("moabb:BNCI2014_008", subjects=[1, 3]))) == 2


@needs_moabb
@pytest.mark.parametrize("n_real", [1, 3])
def test_a_subject_is_loaded_once_and_its_real_sessions_are_listed(n_real, fake, home, monkeypatch):
    generate, loads = fake._get_single_subject_data, []

    def load(self, subject):
        loads.append(subject)
        return {str(n): generate(self, subject)["0"] for n in range(n_real)}

    (home / "file").write_text("signal")
    monkeypatch.setattr(fake, "_get_single_subject_data", load)
    monkeypatch.setattr(fake, "data_path", lambda *_: [home / "file"])
    chosen = [
        s for s in p300bench.open_dataset(NAME).sessions.of_subjects(["2"]) if s.subject == "2"
    ]
    assert len([session.load() for session in chosen]) == n_real
    remembered = [s.name for s in p300bench.open_dataset(NAME).sessions() if s.subject == "2"]
    assert remembered == ["1", "2", "3"][:n_real]
    assert loads == [2]


@needs_moabb
def test_a_loader_that_hides_a_failed_download_still_counts_as_absent(home, capsys):
    assert list(p300bench.load("moabb:Lee2021Mobile_ERP", subjects=1, sessions=1)) == []
    assert "not downloaded" in capsys.readouterr().err


@needs_moabb
def test_wrong_names(home):
    with pytest.raises(InputError, match="Did you mean FakeDataset"):
        p300bench.open_dataset("moabb:FakeDatset")


def test_without_moabb_the_install_command_is_given(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda n, *a: None if n == "moabb" else find(n, *a)
    )
    with pytest.raises(InputError, match=r"pip install moabb$"):
        p300bench.open_dataset(NAME)
