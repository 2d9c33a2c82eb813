"""The built-in protocols and metrics, registered like any plugin's."""

from p300bench._evaluate import metrics, protocols
from p300bench._evaluate.replay import Replay
from p300bench._model.entries import Metric, Protocol
from p300bench._plugins.hooks import hookimpl


@hookimpl
def p300bench_protocols() -> list[Protocol]:
    return [
        Protocol(
            "within-session",
            protocols.within_session,
            summary="Cuts each session into five blocks; each is tested after training on the rest",
        ),
        Protocol(
            "calibration",
            protocols.calibration,
            summary="Trains on a session's first 20% and tests the rest; calibration:0.1 takes 10%",
        ),
        Protocol(
            "learning-curve",
            protocols.learning_curve,
            summary="Trains on 10%, 20%, ... of a session's first half, and tests the second half",
        ),
        Protocol(
            "transfer",
            protocols.calibration,
            sources=protocols.other_subjects,
            summary="Trains on a session's first 20% and all other subjects, and tests the rest",
        ),
        Protocol(
            "cross-session",
            protocols.whole_session,
            sources=protocols.other_sessions,
            summary="Trains on the subject's other sessions",
        ),
        Protocol(
            "cross-subject",
            protocols.whole_session,
            sources=protocols.other_subjects,
            summary="Trains on all other subjects",
        ),
        Protocol(
            "shuffled",
            protocols.shuffled,
            summary="MOABB's five shuffled folds; overlapping epochs can inflate the scores",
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
            summary="Whether a detected wave overlaps the marked one by 90%",
        ),
    ]
