"""Give a decoder its calibration, and then each selection round by round."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from p300bench._evaluate.replay import Settings
from p300bench._evaluate.speller import flash_interval_s, round_length
from p300bench._model.arrays import Bools, Floats, Ints
from p300bench._model.decoding import Decoder, Flashes
from p300bench._model.errors import Skip
from p300bench._model.recording import Events
from p300bench._model.results import Replayed
from p300bench._model.tracing import note, stage
from p300bench._prepare.cache import Prepared
from p300bench._run.folds import blind_trials, shared_channels
from p300bench._run.job_trials import JobTrials
from p300bench._run.splits import rows_to_train

_SUM_TOLERANCE = 1e-4  # single precision adds up no better


def calibration_of(job_trials: JobTrials) -> tuple[list[Flashes], tuple[str, ...]]:
    """Other subjects' sessions and then the person's own, and the channels that all share."""
    own, fold = job_trials.own, job_trials.folds[0]
    usable = {s: other for s, other in job_trials.others.items() if _is_speller(other.events)}
    if job_trials.others and not usable:
        raise Skip("none of the other subjects' sessions says which symbols its flashes lit")
    parts = [(source.session.subject, other.trials) for source, other in usable.items()]
    channels = shared_channels(parts, own.trials)
    subjects = list(dict.fromkeys(subject for subject, _ in parts))
    tested = own.fingerprints[fold.test]
    sessions = [
        _labelled(other, rows_to_train(other, tested), channels, subjects.index(s.session.subject))
        for s, other in usable.items()
    ]
    if len(fold.train):
        sessions.append(_labelled(own, fold.train, channels, len(subjects), own=True))
    return sessions, channels


def _is_speller(events: Events) -> bool:
    return not any(part is None for part in (events.flashes(), events.onset_s, events.character))


def _labelled(
    session: Prepared,
    rows: Ints | Bools,
    channels: tuple[str, ...],
    subject: int,
    own: bool = False,
) -> Flashes:
    events = session.events.take(rows)
    trials = replace(
        blind_trials(session.trials.take(rows), channels),
        labels=events.labels,
        marks_s=events.marks_s,
        subject=np.full(len(events), subject),
        own=np.full(len(events), own),
    )
    onset_s, lit, character = _layout(events)
    return Flashes(trials, onset_s, lit, character)


def _layout(events: Events) -> tuple[Floats, Bools, Ints]:
    lit = events.flashes()
    assert events.onset_s is not None
    assert events.character is not None
    assert lit is not None
    return events.onset_s, lit, events.character


def replay(
    decoder: Decoder, session: Prepared, channels: tuple[str, ...], settings: Settings
) -> Replayed:
    events = session.events
    onset_s, lit, character = _layout(events)
    n_codes, flash_s = round_length(events, lit), flash_interval_s(events)
    edges = [*np.flatnonzero(np.diff(character, prepend=character[0] - 1)).tolist(), len(events)]
    spans = list(pairwise(edges))[settings.calibration :]

    def rounds(start: int, stop: int) -> Iterator[Flashes]:
        for rows in np.split(np.arange(start, stop), np.arange(n_codes, stop - start, n_codes)):
            with stage("harness"):
                flashes = Flashes(
                    blind_trials(session.trials.take(rows), channels), onset_s[rows], lit[rows]
                )
            yield flashes

    histories = [select(decoder, rounds(*span), settings.stop) for span in spans]
    leading = np.full((len(spans), max(map(len, histories))), -1)
    probability = np.full(leading.shape, np.nan)
    for row, history in enumerate(histories):
        leading[row, : len(history)] = np.argmax(history, axis=1)
        probability[row, : len(history)] = np.max(history, axis=1)
    n_given = np.array([len(history) for history in histories]) * n_codes
    return Replayed(
        events.symbols or tuple(str(number + 1) for number in range(lit.shape[1])),
        n_codes,
        flash_s,
        float(settings.pause_s),
        spans[0][0] * flash_s + settings.calibration * settings.pause_s,
        selection=settings.calibration + 1 + np.arange(len(spans)),
        attended=np.array([_attended(events.labels[a:b], lit[a:b]) for a, b in spans]),
        onset_s=onset_s[[start for start, _ in spans]],
        n_flashes=np.minimum(n_given, np.diff(spans).ravel()),
        leading=leading,
        probability=probability,
    )


def select(decoder: Decoder, rounds: Iterator[Flashes], stop: float | None) -> list[Floats]:
    """The probabilities after each round, until one reaches `stop` or the rounds run out."""
    history = []
    for flashes in rounds:
        history.append(checked_probabilities(decoder.decode(flashes), flashes.lit.shape[1]))
        if stop is not None and history[-1].max() >= stop:
            break
    with stage("between selections"):
        decoder.finish()
    return history


def checked_probabilities(answer: object, n_symbols: int) -> Floats:
    probabilities = np.array(answer)
    if probabilities.shape != (n_symbols,) or probabilities.dtype.kind not in "biuf":
        raise ValueError(
            f"decode returned {type(answer).__name__} of the shape {probabilities.shape}; "
            f"expected a probability for each of {n_symbols} symbols"
        )
    if not np.isfinite(probabilities).all():
        raise ValueError("decode returned probabilities that are NaN or infinite")
    if probabilities.min() < 0 or abs(probabilities.sum() - 1) > _SUM_TOLERANCE:
        raise ValueError(
            f"decode returned probabilities from {probabilities.min():.3g} that add up to "
            f"{probabilities.sum():.6g}; none may be negative, and they must add up to 1"
        )
    return probabilities.astype(float)


def _attended(labels: Bools, lit: Bools) -> int:
    """The symbol whose flashes agree best with the targets."""
    misfits = np.sum(lit != labels[:, None], axis=0)
    if misfits.min() or not labels.any():
        note("in some selections the targets are not just the flashes of one symbol")
    return int(misfits.argmin()) if labels.any() else -1
