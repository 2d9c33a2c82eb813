"""The worked examples of docs/reference/study-files.md, on generated files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import eeg_files as files
import p300bench
from eeg_files import RATE_HZ
from p300bench import InputError

PAGE = (Path(__file__).parents[4] / "docs/reference/study-files.md").read_text("utf-8")
EXAMPLES = re.findall(
    r"`reproduce (\w+)`\.[^#]*?`([\w-]+\.toml)`:\n\n```toml\n(.*?)```", PAGE, re.S
)
MARKS = re.search(r"```csv\n(.*?)```", PAGE, re.S)[1]
EEG = files.generate(amplitude=15)
# The row and the column of each character, read off the matrix by eye.
SPELLED = {
    "s1": [(4, 11), (1, 7), (4, 8), (1, 11), (3, 12)],
    "s2": [(3, 10), (5, 11), (6, 12), (3, 9), (2, 11)],
}
FLASHES = np.tile(np.random.default_rng(0).permutation(12) + 1, 10)


def write_gonogo(folder):
    rows = [MARKS]
    for number in range(1, 5):
        eeg = files.generate(number, amplitude=15)
        files.brainvision(folder / "children" / f"c0{number}.vhdr", eeg)
        marked = np.flatnonzero(eeg.codes == 2) + 1
        rows += [f"c0{number},{trial},280,520\n" for trial in marked if number > 1 or trial > 7]
    (folder / "marks.csv").write_text("".join(rows))


def test_a_study_names_its_markers_and_keeps_a_dash_in_an_id(tmp_path):
    cells = files.rows(EEG)
    cells = [[*cells[0], "Mine"], *([*r[:-1], str(-int(r[-1]) % 3), r[-1]] for r in cells[1:])]
    (tmp_path / "-01.csv").write_text(files.text(cells))
    (study := tmp_path / "a.toml").write_text('files = "*.csv"\nmarkers = "Mine"\ntarget = 2')
    files.assert_same(files.read(study), EEG)
    p300bench.run(study, "chance", jobs=1, out=tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/results.csv", dtype=str)["subject"].tolist() == ["-01"]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    for name in ("children", "speller", "led", "tones", "days"):
        (folder / name).mkdir()
    for _, name, text in EXAMPLES:
        (folder / name).write_text(f'name = "our-lab"\n{text}')
    write_gonogo(folder)
    onsets = RATE_HZ + 24 * np.arange(120) + 2 * RATE_HZ * (np.arange(120) // 24)
    for subject in SPELLED:
        files.edf(folder / "speller" / f"{subject}.edf", EEG.but(onsets=onsets, codes=FLASHES))
        three = np.where(EEG.codes == 2, 2, np.where(np.arange(40) < 8, 1, 4))
        files.brainvision(folder / "led" / f"{subject}.vhdr", EEG.but(codes=three))
        for session in ("monday", "friday"):
            files.csv(folder / "days" / f"{subject}_{session}.csv", EEG)
    for seed, name in enumerate(("morning", "noon", "evening")):
        files.xdf(folder / "tones" / f"{name}.xdf", files.generate(seed, amplitude=15))
    return folder


def events_of(path, **options):
    return {f"{s.subject}/{s.name}": r.events for s, r in p300bench.load(path, **options)}


def test_there_is_an_example_for_each_paper():
    assert [paper for paper, _, _ in EXAMPLES] == ["morales", "viana", "vareka", "rocco", "jansen"]


def test_gonogo(lab):
    events = events_of(lab / "gonogo.toml")["c01/1"]
    assert events.labels[:7].tolist() == [False, True, False, False, False, False, True]
    np.testing.assert_allclose(events.marks_s[[1, 6]], [[0.31, 0.52], [0.295, 0.48]])
    nogo = files.generate(1).codes == 2
    np.testing.assert_array_equal(events.conditions["stimulus_type"] == "nogo", nogo)
    assert lab / "marks.csv" in p300bench.open_dataset(lab / "gonogo.toml").sessions()[0].files


def test_speller(lab):
    for name, events in events_of(lab / "speller.toml").items():
        wanted = np.repeat(SPELLED[name[:2]], 24, axis=0)
        np.testing.assert_array_equal(events.labels, (wanted == FLASHES[:, None]).any(axis=1))
        np.testing.assert_array_equal(events.character, np.arange(120) // 24)
        np.testing.assert_array_equal(events.code, FLASHES)
        assert events.grid == (6, 6)


def test_led(lab):
    events = events_of(lab / "led.toml")["s1/1"]
    scored = (EEG.codes == 2) | (np.arange(40) >= 8)
    np.testing.assert_array_equal(events.onset_s * RATE_HZ, EEG.onsets[scored])


def test_auditory(lab):
    found = events_of(lab / "auditory.toml")
    assert {name: len(events) for name, events in found.items()} == {"ann/1": 80, "bob/1": 40}
    assert set(found["bob/1"].conditions["stimulus_type"]) == {"deviant", "standard"}


def test_isi_pr(lab):
    found = events_of(lab / "isi-pr.toml", subjects="s2")
    given, measured = (
        {key: values[0] for key, values in found[name].conditions.items()}
        for name in ("s2/monday", "s2/friday")
    )
    shared = {"isi_s": 1.0, "stimulus_type": "visual"}
    assert given == shared | {"target_probability": 0.15, "day": 1, "response_mode": "count"}
    assert measured == shared | {"target_probability": 0.25, "day": 2, "response_mode": "press"}


@pytest.mark.parametrize(("paper", "name"), [example[:2] for example in EXAMPLES])
def test_reproduce(paper, name, lab, tmp_path):
    if paper == "rocco":
        pytest.importorskip("torch")
    table = p300bench.reproduce(paper, dataset=lab / name, quick=True, out=tmp_path)
    written = "".join(
        p.read_text("utf-8") for p in tmp_path.rglob("*") if p.suffix in (".md", ".csv")
    )
    assert "our-lab" in written
    assert pd.to_numeric(table["real"], errors="coerce").notna().sum() > 3


def test_flags_override_the_file(lab):
    assert events_of(lab / "led.toml", target=4, nontarget=2)["s1/1"].labels.mean() > 0.5


def test_a_lost_trial_keeps_its_number_in_the_marks(tmp_path):
    data = EEG.data.copy()
    data[:, EEG.onsets[0] - 5 : EEG.onsets[0] + 20] = np.nan
    files.csv(tmp_path / "a.csv", EEG.but(data=data))
    (tmp_path / "marks.csv").write_text("Trial;Start (s);End (s)\n3;0,3;0,5\n", "utf-16")
    study = 'files = "a.csv"\nmarks = "marks.csv"\nparadigm = "Go/NoGo"\ntarget = 2\n'
    (tmp_path / "study.toml").write_text(study, "utf-8-sig")
    events = events_of(tmp_path / "study.toml")["a/1"]
    assert (events.onset_s[events.labels] * RATE_HZ).tolist() == [EEG.onsets[2]]


def test_marks_are_matched_loosely_and_strays_are_told(tmp_path, caplog):
    files.csv(tmp_path / "Zoë_01.csv", EEG)
    rows = "zoe\u0308,1,1,0.3,0.5\nZo,1,2,0.3,0.5\n"
    (tmp_path / "m.csv").write_text("subject,session,trial,start,end\n" + rows, "utf-8")
    study = 'files = "{subject}_{session}.csv"\nmarks = "m.csv"\ntarget = 2\nisi_s = "1.5"\n'
    (tmp_path / "study.toml").write_text(study)
    [events] = events_of(tmp_path / "study.toml").values()
    assert np.flatnonzero(~np.isnan(events.marks_s[:, 0])).tolist() == [0]
    assert events.conditions["isi_s"][0] == 1.5
    assert "no session of the study: line 3" in caplog.text


@pytest.mark.parametrize(
    ("text", "marks", "message"),
    [
        ("targett = 2", "", "unknown key 'targett'. Did you mean target"),
        ("rate_hz = 1,5", "", "not valid TOML.*rate_hz = 1,5"),
        ('paradigm = "spellr"', "", "Did you mean speller"),
        ('text = "A"', "", 'needs paradigm = "speller"'),
        ('[session]\nsubject = "c01"', "", "double brackets"),
        ('[[session]]\nsubject = "c9"', "", "no files belong"),
        ('[[session]]\nsubject = "x"\nfiles = "none/*.edf"', "", r"no recording matches none/\*"),
        ('[[session]]\nsubject = "x"\nfiles = "children/c01.vhdr"', "", "c01.vhdr twice"),
        ("", "trial,start_s,end_s\n1,0.3,0.5", "no column subject"),
        ("", "subject,trial,start_s,end_s\nc02,1,0.3,0.5", "no row is for .* c01"),
        ("", "subject,trial,start_s,end_s\nc01,0,0.3,0.5", "line 2 .* trial 0; expected 1 to 40"),
        ("", "subject,trial,start_s,end_s\nc01,1,300,500", "line 2 .* start_ms"),
        ("", "subject,trial,start_s,end_s\nc01,1,0.3,", "line 2 .* a start and a later end"),
        ("", "subject,trial,start_s,end_s\nc01,1,,\nc01,1,,", "line 3 .* again"),
        ("", "subject,trial,start_s,end_s\nc01,1,0.3,soon", "line 2 has 'soon'"),
    ],
    ids=range(15),
)
def test_mistakes_are_named(text, marks, message, lab):
    (lab / "wrong.csv").write_text(marks)
    start = 'files = "children/{subject}.vhdr"\ntarget = 2\n' + 'marks = "wrong.csv"\n' * bool(
        marks
    )
    (lab / "wrong.toml").write_text(start + text)
    with pytest.raises(InputError, match=message):
        events_of(lab / "wrong.toml")
