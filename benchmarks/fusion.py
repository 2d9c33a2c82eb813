"""Measure the reference detectors, and robust-fusion's lead and parts, on the public recordings.

    python benchmarks/fusion.py [references] [lead] [ablation] [reduction] [--out DIR] [--jobs N]

Of each dataset's subjects, sorted, the first, third and so on shaped robust-fusion's design.
Results in DIR are reused.
"""

import argparse
from pathlib import Path

import pandas as pd

import p300bench

OURS = "robust-fusion"
REFERENCES = ["shrinkage-lda", "swlda", "toeplitz-lda", "xdawn-mdm", "xdawn-tangent", "eegnet"]
WITHIN, CALIBRATION = "within-session", "calibration"
SPELLERS = ["akimpech", "gtec-speller"]

# A child has too few targets for a calibration, and Muse subjects 3 and 4 are near chance.
DATASETS = {
    "akimpech": {"protocols": [WITHIN, CALIBRATION], "sessions": ["1"]},
    "gtec-speller": {"protocols": [WITHIN, CALIBRATION]},
    "muse-visual": {"protocols": [WITHIN, CALIBRATION], "subjects": ["1", "2"]},
    "muse-auditory": {"protocols": [WITHIN, CALIBRATION]},
    "guess-the-number": {"protocols": [WITHIN]},
}
ABLATION = {
    "the default band, 0.5-20 Hz": "band_hz=[0.5,20]",
    "no whitening in space": "whiten_space=false",
    "no soft limit": "limit=none",
    "no whitening in time": "whiten_time=false",
    "no prior on the wave": "denoise=false",
    "no jitter": "jitter_s=none",
    "no tangent space": "tangent=false",
}


def measure(detectors, out, jobs, datasets=DATASETS):
    """A row for each session, protocol and detector, and whether its subject shaped the design."""
    tables = []
    for dataset, options in datasets.items():
        table = p300bench.run(dataset, detectors, out=out / dataset, jobs=jobs, **options)
        if table.status.isin(["failed", "timeout"]).any():
            raise SystemExit(f"a job failed: see {out / dataset / 'results.csv'}")
        table = table[table.status == "ok"]
        tables.append(table.assign(shaped=table.subject.isin(sorted(set(table.subject))[::2])))
    return pd.concat(tables)


def means(rows, metric="auc"):
    """The mean over sessions, with a column for each detector."""
    return rows.pivot_table(metric, ["dataset", "protocol"], "detector", sort=False)


def summary(values):
    """Average a value for each dataset and protocol: over all datasets, and over the spellers."""
    return {
        WITHIN: values.xs(WITHIN, level="protocol").mean(),
        CALIBRATION: values.xs(CALIBRATION, level="protocol")[SPELLERS].mean(),
    }


def references(out, jobs):
    rows = measure(REFERENCES, out, jobs)
    show("AUC", means(rows)[REFERENCES])
    show("Balanced accuracy", means(rows, "balanced_accuracy")[REFERENCES])


def lead(out, jobs):
    rows = measure([OURS, *REFERENCES], out, jobs)
    gains = {}
    for label, chosen in {"shaped the design": rows.shaped, "the others": ~rows.shaped}.items():
        auc = means(rows[chosen])
        gains[label] = auc[OURS] - auc[REFERENCES].max(axis=1)
    show("AUC above the best reference", pd.DataFrame(gains))
    show("Its mean", pd.DataFrame({label: summary(gain) for label, gain in gains.items()}))


def ablation(out, jobs):
    variants = {label: f"{OURS}:{change}" for label, change in ABLATION.items()}
    rows = measure({OURS: OURS} | variants, out, jobs)
    auc = means(rows[~rows.shaped])
    table = {label: summary(auc[label] - auc[OURS]) for label in ABLATION}
    show("Change in AUC, on subjects who did not shape the design", pd.DataFrame(table).T)


def reduction(out, jobs):
    detectors = {OURS: OURS, "every channel": f"{OURS}:max_components=none"}
    rows = measure(detectors, out, jobs, {"wadsworth-sample": {"protocols": [WITHIN]}})
    show("AUC with 64 channels", means(rows))


def show(title, table):
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def main():
    parts = {part.__name__: part for part in (references, lead, ablation, reduction)}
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
