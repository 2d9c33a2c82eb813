"""Constructed records and results folders, for tests of the report and the gate."""

import itertools
from pathlib import Path

import numpy as np

from p300bench import Detections, Events, Scored
from p300bench._model.results import JobName, Record, Replayed, Run, Timing
from p300bench._store.store import Store

_ids = itertools.count()


def scored(auc=0.8, n_folds=1, **columns):
    """Ten targets and 100 others a fold, whose AUC is exactly `auc` to three places."""
    wins = round(auc * 1000)
    beaten = wins // 10 + (np.arange(10) < wins % 10)
    score = np.tile(np.r_[beaten - 0.5, np.arange(100)], n_folds)
    labels = np.tile(np.arange(110) < 10, n_folds)
    fold = np.repeat(np.arange(n_folds), 110)
    return Scored(Events(labels, **columns), Detections(score, score >= 50), fold)


def timings(fit=None, detect=None, n_folds=1, prepare_s=0.5):
    """Each stage has one time, or one for each fold. CPU and wall times are equal."""
    phases = {"fit": fit or {"classifier": 0.25}, "detect": detect or {"classifier": 0.125}}
    return (
        Timing("read", "other", -1, 7.0, 7.0),
        Timing("prepare", "filter", -1, prepare_s, prepare_s),
        *(
            Timing(phase, stage, fold, seconds, seconds)
            for phase, stages in phases.items()
            for stage, times in stages.items()
            for fold, seconds in enumerate(np.broadcast_to(times, n_folds).tolist())
        ),
    )


def record(
    detector="lda",
    auc=0.8,
    *,
    dataset="d",
    subject="01",
    session="1",
    protocol="blocks",
    status="ok",
    n_folds=1,
    **fields,
):
    if status == "ok":
        fields = {
            "scored": scored(auc, n_folds),
            "timings": timings(n_folds=n_folds),
            "reference_cpu_s": (0.001,) * n_folds,
            "n_train": (400,) * n_folds,
            "signal_rms": (10.0, 11.0),
            "machine": {"host": "private", "processor": "Z80", "cores": 2, "system": "CP/M"},
        } | fields
    name = JobName(dataset, str(subject), session, protocol, detector)
    return Record(name, "ab", f"{next(_ids):024x}", status, **fields)


def replay(detector, rounds, wrong=0, **name):
    """A round takes 2 s, a pause 4 s and the calibration 60 s. The first `wrong` selections fail.

    Until a selection's last round, a wrong symbol leads at 0.5.
    """
    rounds, n = np.array(rounds), len(rounds)
    to_go = rounds[:, None] - 1 - np.arange(rounds.max())
    chosen = np.where(np.arange(n) < wrong, 1, 0)[:, None]
    leading = np.select([to_go > 0, to_go == 0], [2, chosen], -1)
    probability = np.select([to_go > 0, to_go == 0], [0.5, 0.96], np.nan)
    columns = (4 + np.arange(n), np.zeros(n, int), 30.0 * np.arange(n), 10 * rounds)
    replayed = Replayed(tuple("ABCD"), 10, 0.2, 4.0, 60.0, *columns, leading, probability)
    return record(detector, **{"protocol": "replay", "scored": None, "replayed": replayed} | name)


def study(aucs, **options):
    """Records from each detector's AUC for each subject. None is a skip."""
    return [
        record(detector, auc, subject=subject, **options)
        if auc is not None
        else record(detector, subject=subject, status="skipped", reason="no Pz", **options)
        for detector, values in aucs.items()
        for subject, auc in enumerate(values)
    ]


def learning():
    """Nobody scores the last subject at the smallest share, where "b" also skips the first."""
    aucs = {
        1: {"a": [0.8, 0.9, 0.1], "b": [0.6] * 3},
        0.1: {"a": [0.6, 0.7, None], "b": [None, 0.9, None]},
        0.5: {"a": [0.7, 0.8, 0.1], "b": [0.6] * 3},
    }
    sizes = {s: {"n_train": (round(400 * s),), "calibration_s": (600 * s,)} for s in aucs}
    return [r for s in aucs for r in study(aucs[s], protocol=f"learning-curve:{s}", **sizes[s])]


def swept(name):
    """A name such as "swept:a=1;b=[1,2]" is a variant of a sweep."""
    family, _, settings = name.partition(":")
    if not family.startswith("swept"):
        return {}
    pairs = (setting.split("=") for setting in settings.split(";"))
    values = {key: text if text.startswith("[") else float(text) for key, text in pairs}
    return {"sweep": {"family": family, "values": values}}


def run_of(records, files=(), text="about"):
    """Names that begin with "sim", "unranked" or "leaky" are just that."""
    names = [one.name for one in records]
    about = {"summary": text, "citation": f"cite {text}", "parameters": ""}
    datasets = {
        name.dataset: about
        | {"simulated": name.dataset.startswith("sim"), "licence": f"licence {text}"}
        | {"ranked": not name.dataset.startswith("unranked")}
        for name in names
    }
    protocols = {n.protocol: about | {"leaky": n.protocol.startswith("leaky")} for n in names}
    detectors = {name.detector: about | swept(name.detector) for name in names}
    start = (f"{next(_ids):024x}", "2001-02-03T04:05:06+00:00", f"p300bench run {text}", 7)
    return Run(*start, {}, {"numpy": "9.9"}, datasets, detectors, protocols, records=tuple(files))


def folder(path, records, text="about"):
    store = Store(path)
    store.add_run(run_of(records, [store.add(one) for one in records], text))
    return path


class InMemory(Store):
    """For tests of many cases, which need no disk."""

    def __init__(self, records):
        self.out, self._records = Path(), records

    def records(self, run):
        return iter(self._records)
