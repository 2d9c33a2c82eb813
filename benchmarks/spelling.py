"""Spelling speed of the decoders on real spellers, against robust-fusion under plain replay.

    python benchmarks/spelling.py [--out DIR] [--jobs N]

Sessions are averaged for each subject, subjects for each dataset, and then the datasets. The
subjects that shaped self-taught are shown apart from the others. A second run reuses the results.
"""

import argparse

import pandas as pd

import p300bench

DEVELOPED_ON = {
    "akimpech": ["ACS", "ASR", "DLP", "FSZ", "IZH", "JLP", "JST", "LGP", "XCL"],
    "guger-speller": ["s6", "s8"],
    "robot-panel": ["A", "C", "E"],
}
ROWS = [
    ("robust-fusion", "replay"),
    ("self-taught", "replay:calibration=0"),
    ("self-taught", "replay"),
    ("kindermans-em", "replay:calibration=0"),
    ("self-taught", "replay:calibration=0,stop=none"),
]
SCORES = ["selections_right", "net_per_minute", "sitting_per_minute"]


def results(out: str, jobs: int) -> pd.DataFrame:
    tables = []
    for detector, protocol in ROWS:
        for dataset in DEVELOPED_ON:
            sessions = ["1"] if dataset == "akimpech" else None
            table = p300bench.run(
                dataset, detector, protocol, sessions=sessions, out=out, jobs=jobs
            )
            tables.append(table.assign(row=f"{detector}, {protocol}"))
    table = pd.concat(tables, ignore_index=True)
    if len(others := table[table["status"] != "ok"]):
        print(others.groupby(["row", "dataset", "reason"]).size().to_string())
    return table[table["status"] == "ok"]


def show(title: str, table: pd.DataFrame) -> None:
    subjects = table.groupby(["row", "dataset", "subject"], sort=False)[SCORES].mean()
    datasets = subjects.groupby(["row", "dataset"], sort=False).mean()
    means = datasets.groupby("row", sort=False).mean()
    ratios = (means / means.iloc[0])[SCORES[1:]].add_prefix("ratio of ")
    print(f"\n{title}\n{means.join(ratios).round(3).to_string()}")
    print(datasets["net_per_minute"].unstack(sort=False).round(2).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", default="results/spelling")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    table = results(options.out, options.jobs)
    seen = table.apply(lambda row: row["subject"] in DEVELOPED_ON[row["dataset"]], axis=1)
    show("Subjects that shaped self-taught", table[seen])
    show("The other subjects", table[~seen])
    show("All subjects", table)


if __name__ == "__main__":
    main()
