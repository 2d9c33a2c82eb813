"""Measure robust-fusion's lead, and what each of its parts adds, on the public recordings.

    python benchmarks/fusion.py [lead] [ablation] [reduction] [--out DIR] [--jobs N]

`lead` reads the published results and fits nothing. Datasets are weighted as on the leaderboard.
Results in DIR are reused.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import p300bench

OURS = "robust-fusion"
REFERENCES = ["shrinkage-lda", "swlda", "toeplitz-lda", "xdawn-mdm", "xdawn-tangent", "eegnet"]
PUBLISHED = Path(__file__).parents[1] / "leaderboard/results.csv"
SPELLERS = [
    "akimpech",
    "gtec-speller",
    "bci2000-sample",
    "guger-speller",
    "wadsworth-sample",
    "robot-panel",
]
RANKED = [*SPELLERS, "guess-the-number", "muse-visual", "muse-auditory"]
# A child, and some of the Muse's sessions, have too few targets for a calibration.
PROTOCOLS = {"within-session": RANKED, "calibration": SPELLERS}
SHAPED_THE_DESIGN = {
    "akimpech": ["ACS", "ASR", "DLP", "FSZ", "IZH", "JLP", "JST", "LGP", "XCL"],
    "gtec-speller": ["S1", "S4"],
    "guess-the-number": [
        "DolniBela_17",
        "Horazdovice_20141204_015",
        "Stankov_26_01_2015_11",
        "Tachov_26_3_2015_08",
        "blatnice20141023_10",
        "blatnice20141023_24",
    ],
    "muse-visual": ["1"],
    "muse-auditory": ["1"],
}
ABLATION = [
    "band_hz=[0.5,20]",
    "whiten_space=false",
    "limit=none",
    "whiten_time=false",
    "denoise=false",
    "jitter_s=none",
    "tangent=false",
]


def measure(datasets, detectors, protocol, out, jobs):
    table = p300bench.run(datasets, detectors, protocol, out=out, jobs=jobs)
    if table.status.isin(["failed", "timeout"]).any():
        raise SystemExit(f"a job failed: see {out / 'results.csv'}")
    return by_subject(table)


def by_subject(results):
    """Each subject's mean AUC, with a column for each detector."""
    return results.pivot_table("auc", ["dataset", "subject"], "detector", sort=False)


def against(auc, detector, others):
    """The detector's AUC less each other's: the weighted mean, and the subjects won and lost."""
    differences = auc[others].rsub(auc[detector], axis=0)
    datasets = differences.groupby("dataset")
    mean = np.average(datasets.mean(), axis=0, weights=np.sqrt(datasets.size()))
    wins, losses = (differences > 0).sum(), (differences < 0).sum()
    return pd.DataFrame({"difference": mean, "wins": wins, "losses": losses})


def lead(out, jobs):
    results = pd.read_csv(PUBLISHED, dtype={"subject": str})
    auc = by_subject(results.query("dataset in @RANKED and protocol == 'within-session'"))
    shaped = np.array([subject in SHAPED_THE_DESIGN.get(d, ()) for d, subject in auc.index])
    for title, rows in {"shaped the design": shaped, "did not": ~shaped}.items():
        show(f"The lead on the {rows.sum()} who {title}", against(auc[rows], OURS, REFERENCES))
    datasets = auc.groupby("dataset").mean()
    show(
        "The lead over each dataset's best reference", datasets[OURS] - datasets[REFERENCES].T.max()
    )


def ablation(out, jobs):
    variants = {change: f"{OURS}:{change}" for change in ABLATION}
    for protocol, datasets in PROTOCOLS.items():
        auc = measure(datasets, {OURS: OURS} | variants, protocol, out, jobs)
        show(f"What each part adds, {protocol}, {len(auc)} subjects", against(auc, OURS, ABLATION))


def reduction(out, jobs):
    detectors = {OURS: OURS, "every channel": f"{OURS}:max_components=none"}
    show(
        "AUC with 64 channels", measure("wadsworth-sample", detectors, "within-session", out, jobs)
    )


def show(title, table):
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def main():
    parts = {part.__name__: part for part in (lead, ablation, reduction)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--out", type=Path, default=Path("results/fusion"))
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is called {', '.join(unknown)}; choose from {', '.join(parts)}")
    for name in arguments.parts or parts:
        parts[name](arguments.out, arguments.jobs)


if __name__ == "__main__":
    main()
