"""Read a study file that has every key."""

import shutil
from pathlib import Path

import numpy as np

import p300bench
from compatibility.program import lab


def test_every_key_takes_effect():
    shutil.copy(Path(__file__).with_name("study.toml"), "study.toml")
    lab.write_csv("plain/timed.csv")
    lab.write_csv("plain/marked.csv", seed=1)
    lab.write_csv("lights.csv", np.resize([5, 7, 5, 1], 60), seed=2)
    lab.write_csv("letters.csv", np.resize([1, 2, 3, 4, 5, 6], 60), seed=3)
    np.savez("epochs.npz", data=lab.epochs(), labels=lab.LABELS, channels=lab.CHANNELS)
    Path("marks.csv").write_text("trial,start_ms,end_ms\n2,300,500\n")

    dataset = p300bench.open_dataset("study.toml")
    assert (dataset.name, dataset.summary) == ("every-key", "A session of each paradigm")
    assert (dataset.citation, dataset.licence) == ("Us", "CC0")
    found = {session.subject: recording for session, recording in p300bench.load(dataset)}
    assert {(each.rate_hz, each.channels) for each in found.values()} == {(100, ("Cz", "Pz"))}
    conditions = {name: values[0] for name, values in found["timed"].events.conditions.items()}
    expected = {"isi_s": 1, "target_probability": 0.25, "day": 2, "room": "A"}
    expected |= {"stimulus_type": "visual", "response_mode": "count"}
    assert expected.items() <= conditions.items()
    assert found["marked"].events.marks_s[1].tolist() == [0.3, 0.5]
    assert len(found["lights"].events) == 45
    speller = found["letters"].events
    assert (speller.grid, set(speller.code[speller.labels])) == ((3, 3), {1, 5})
    assert found["cut"].start_s == -0.2
