"""A plugin that implements every hook."""

from pathlib import Path

import numpy as np
import pandas as pd

import p300bench
from compatibility.program import lab


def halves(events, seed, n_train="30"):
    return [p300bench.Fold(*np.split(np.arange(len(events)), [int(n_train)]))]


def study(out, dataset, seed, quick):
    return pd.DataFrame(
        [{"out": out.as_posix(), "dataset": dataset.name, "seed": seed, "quick": quick}]
    )


@p300bench.hookimpl
def p300bench_detectors():
    return [p300bench.Method("peak", f"{lab.__name__}:Peak")]


@p300bench.hookimpl
def p300bench_datasets():
    return [p300bench.Dataset("lab", lab.sessions)]


@p300bench.hookimpl
def p300bench_protocols():
    return [p300bench.Protocol("halves", halves)]


@p300bench.hookimpl
def p300bench_metrics():
    return [p300bench.Metric("count", lambda scored: {"n_scored": len(scored.events)})]


@p300bench.hookimpl
def p300bench_studies():
    return [p300bench.Study("ours", study)]


@p300bench.hookimpl
def p300bench_suites():
    return [Path(__file__).with_name("suite.toml")]


@p300bench.hookimpl
def p300bench_open(source, options):
    return p300bench.Dataset(options["target"], lab.sessions) if source == "vault:1" else None


@p300bench.hookimpl(tryfirst=True)
def p300bench_inspect(source, options):
    return [{"subject": "ann", "rate": options["rate_hz"]}] if source == "vault:1" else None
