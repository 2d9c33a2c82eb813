"""The built-in protocols and metrics, registered like any plugin's."""

from p300bench._evaluate import metrics, protocols
from p300bench._evaluate.replay import Replay
from p300bench._model.entries import Metric, Protocol
from p300bench._plugins.hooks import hookimpl


@hookimpl
def p300bench_protocols() -> list[Protocol]:
    return [
        Protocol("within-session", protocols.within_session, summary="Five blocks in time"),
        Protocol(
            "calibration",
            protocols.calibration,
            summary="The first 20% trains; calibration:0.1 sets the share",
        ),
        Protocol(
            "learning-curve",
            protocols.learning_curve,
            summary="The second half is tested; 10%, 20%, ... 100% of the first half train",
        ),
        Protocol(
            "transfer",
            protocols.calibration,
            sources=protocols.other_subjects,
            summary="The first 20% and all other subjects train",
        ),
        Protocol(
            "cross-session",
            protocols.whole_session,
            sources=protocols.other_sessions,
            summary="The subject's other sessions train",
        ),
        Protocol(
            "cross-subject",
            protocols.whole_session,
            sources=protocols.other_subjects,
            summary="All other subjects train",
        ),
        Protocol(
            "shuffled",
            protocols.shuffled,
            summary="MOABB's five shuffled folds; prone to leak",
            leaky=True,
        ),
        Replay.with_settings({}),
    ]


@hookimpl
def p300bench_metrics() -> list[Metric]:
    return [
        Metric("trial", metrics.trial_metrics, summary="Sensitivity, specificity, accuracy, AUC"),
        Metric(
            "interval",
            metrics.interval_metrics,
            summary="Hits at 90% coincidence with a marked wave, FP1 and FP2",
        ),
    ]
