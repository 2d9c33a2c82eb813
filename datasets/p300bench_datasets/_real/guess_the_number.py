"""Schoolchildren watch the digits 1 to 9, with one of them in mind."""

from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np

from p300bench import Dataset, Events, Recording, Session, Skip
from p300bench_datasets._paradigms import Stimuli, oddball, one_at_a_time, scored
from p300bench_datasets._real.brainvision import SUFFIXES, read_brainvision
from p300bench_datasets._real.manifest import downloads

DIGITS = frozenset(range(1, 10))
INTERVAL_S = 1.5
TRIAL_S = 1.0
MAX_PAUSE_S = 60.0
JUMP_UV = 2000.0
BEFORE_JUMP_S = 0.5


def sessions() -> list[Session]:
    files = {PurePosixPath(file.path): file for file in downloads("guess-the-number")}
    listed = []
    for header in (path for path in files if path.suffix == ".vhdr"):
        paths = (*map(header.with_suffix, SUFFIXES), header.with_name("info.txt"))
        listed.append(Session(header.stem, "1", load, tuple(files[path] for path in paths)))
    return listed


def load(header: Path, _markers: Path, signal: Path, info: Path) -> Recording:
    digit = digit_in_mind(signal.name, info)
    recording = read_brainvision(header, partial(_selection, digit))
    return _until_failure(_until_last_trial(recording))


def digit_in_mind(name: str, info: Path) -> int:
    """The first number after the signal file's name. Those that follow are guesses."""
    for line in info.read_text(encoding="utf-8-sig").splitlines():
        words = line.split()
        if len(words) > 1 and words[0].casefold() == name.casefold():
            return int(words[1])
    raise Skip(f"the digit in mind is unknown: {info.parent.name}/{info.name} has no line for it")


def _selection(digit: int, stimuli: Stimuli) -> Events:
    """The whole recording selects one digit, as a speller's flashes select one character."""
    events = oddball(stimuli, target=digit, nontarget=DIGITS - {digit})
    shown = np.asarray(stimuli.markers)[scored(stimuli, digit, DIGITS - {digit})]
    events = replace(events, character=np.zeros(len(events), np.int64))
    return one_at_a_time(events, shown, [str(number) for number in sorted(DIGITS)])


def _until_last_trial(recording: Recording) -> Recording:
    """The amplifier was often unplugged before the file ended, and stray markers may follow."""
    onset_s = np.asarray(recording.events.onset_s)
    last_s = onset_s[np.diff(onset_s, append=np.inf) > MAX_PAUSE_S][0]
    return _crop(recording, last_s + INTERVAL_S, f"the digits stop at {last_s:.1f} s")


def _until_failure(recording: Recording) -> Recording:
    """A filter would spread the jump of a failing amplifier over the trials before it."""
    start = round(np.asarray(recording.events.onset_s)[0] * recording.rate_hz)
    jumps = (np.abs(np.diff(recording.data[:, start:])) > JUMP_UV).any(axis=0)
    if not jumps.any():
        return recording
    jump_s = (start + int(jumps.argmax()) + 1) / recording.rate_hz
    return _crop(recording, jump_s - BEFORE_JUMP_S, f"the signal fails at {jump_s:.1f} s")


def _crop(recording: Recording, end_s: float, why: str) -> Recording:
    whole = np.asarray(recording.events.onset_s) + TRIAL_S <= end_s
    if not whole.any():
        raise Skip(f"{why}, before the end of the first trial")
    lost = () if whole.all() else (f"{why}; {np.sum(~whole)} later trials are left out",)
    data, events = (
        recording.data[:, : round(end_s * recording.rate_hz)],
        recording.events.take(whole),
    )
    return replace(recording, data=data, events=events, notes=recording.notes + lost)


DATASET = Dataset(
    "guess-the-number",
    sessions,
    summary="Visual oddball with digits, 241 labelled recordings of children, Fz Cz Pz at 1 kHz",
    paradigm="oddball",
    citation="Mouček et al. 2017, Scientific Data 4:160121",
    licence="no licence stated; probably CC BY-NC 4.0, which another copy of one recording carries",
    n_subjects=241,  # the other 14 have no label
    caveat="The children with short recordings, such as the 11 on which the adapter was verified, "
    "are among the easiest.",
)
