import pandas as pd
import pytest

import p300bench
from p300bench import InputError, Skip, Study, note
from p300bench._plugins.registry import installed


def noting(out, dataset, seed, quick):
    for _ in range(2):
        note("picked TP9")
    return pd.DataFrame({"measure": ["seed"], "real": [seed]})


def declining(out, dataset, seed, quick):
    raise Skip("needs torch")


@pytest.fixture(autouse=True)
def _studies(monkeypatch):
    studies = {"a": Study("a", noting), "b": Study("b", declining)}
    monkeypatch.setitem(installed()._offers, "study", studies)


def test_notes_are_kept_and_a_skipped_study_stops_no_other(tmp_path, capsys):
    table = p300bench.reproduce(out=tmp_path, seed=3)
    assert table.to_numpy().tolist() == [["a", "seed", 3]]
    assert (tmp_path / "reproduce/a/notes.txt").read_text() == "picked TP9\n"
    assert "b cannot be run: needs torch" in capsys.readouterr().err


def test_the_one_study_asked_for_cannot_be_skipped_quietly(tmp_path):
    with pytest.raises(InputError, match="needs torch"):
        p300bench.reproduce("b", out=tmp_path)
