"""Tell EEG from other channels, and give electrodes their usual names."""

from collections import Counter

from p300bench import InputError
from p300bench_datasets._files.messages import listed, unknown
from p300bench_datasets._files.names import MARKER, PREFIX, named_as_eeg, named_as_other, usual_name
from p300bench_datasets._files.signal import Signal


def pick_eeg(signal: Signal, wanted: tuple[str, ...]) -> None:
    """Keep the `wanted` channels, or else the EEG. Where a file names none, `wanted` names them."""
    n_rows = signal.data.shape[-2]
    if not signal.channels:
        numbered = [f"ch{row + 1}" for row in range(n_rows)]
        renames = len(wanted) == n_rows and not set(wanted) <= set(numbered)
        if wanted and not renames and not set(wanted) <= set(numbered):
            raise InputError(
                f"it has {n_rows} channels without names, and {len(wanted)} names were given. "
                "Name them all, or choose among ch1, ch2 and so on."
            )
        signal.channels = list(wanted) if renames else numbered
    labels, signal.channels = signal.channels, _usual_names(signal.channels)
    if wanted:
        signal.keep(list(dict.fromkeys(_row(name, labels, signal.channels) for name in wanted)))
        return
    others = signal.not_eeg | {row for row, label in enumerate(labels) if named_as_other(label)}
    if len(others | signal.bad) == n_rows:
        raise InputError(f"none of {listed(labels)} is good EEG; choose the EEG with --channels")
    for rows, why in ((others, "not EEG"), (signal.bad - others, "marked as bad")):
        if names := [labels[row] for row in sorted(rows) if not MARKER.match(labels[row])]:
            signal.notes.append(f"left out as {why}: {listed(names)}")
    signal.keep([row for row in range(n_rows) if row not in others | signal.bad])


def _usual_names(labels: list[str]) -> list[str]:
    """Labels that would share a name, as T3 beside T7, keep their own; twins are numbered."""
    names = [usual_name(label) or f"ch{row + 1}" for row, label in enumerate(labels)]
    sites = [PREFIX.sub("", name).partition("-") for name in names if named_as_eeg(name)]
    if len(sites) > 1 and len(shared := {site[2] for site in sites}) == 1 and shared != {""}:
        names = [usual_name(n.partition("-")[0]) if named_as_eeg(n) else n for n in names]
    uses = Counter(names)
    names = [name if uses[name] == 1 else label for name, label in zip(names, labels, strict=True)]
    return [f"{n} ({row + 1})" if n in names[:row] else n for row, n in enumerate(names)]


def _row(wanted: str, labels: list[str], names: list[str]) -> int:
    for spelled, among in ((wanted, labels), (usual_name(wanted), names)):
        folded = [name.casefold() for name in among]
        if spelled.casefold() in folded:
            return folded.index(spelled.casefold())
    raise unknown("channel", wanted, names)
