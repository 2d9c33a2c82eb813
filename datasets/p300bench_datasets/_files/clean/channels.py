"""Tell EEG from other channels, and give electrodes their usual names."""

from collections import Counter

from p300bench import InputError
from p300bench_datasets._files.messages import listed, unknown
from p300bench_datasets._files.names import (
    MARKER,
    PREFIX,
    measures_no_voltage,
    named_as_eeg,
    named_as_other,
    usual_name,
)
from p300bench_datasets._files.signal import Signal


def name_channels(signal: Signal, wanted: tuple[str, ...]) -> bool:
    """Number the channels where a file names none. True if `wanted` names them all instead."""
    if signal.channels:
        return False
    n_rows = signal.data.shape[-2]
    numbered = [f"ch{row + 1}" for row in range(n_rows)]
    renames = not set(wanted) <= set(numbered)
    if renames and len(wanted) != n_rows:
        raise InputError(
            f"it has {n_rows} channels without names, and {len(wanted)} names were given. "
            "Name them all, or choose among ch1, ch2 and so on."
        )
    signal.channels = list(wanted) if renames else numbered
    return renames


def pick_eeg(signal: Signal, wanted: tuple[str, ...], kinds: dict[int, str], renamed: bool) -> None:
    """Keep the `wanted` channels, or else the EEG. `kinds` are the rows whose values are no EEG."""
    labels, signal.channels = signal.channels, _usual_names(signal.channels)
    if wanted and not renamed:
        rows = list(dict.fromkeys(_row(name, labels, signal.channels) for name in wanted))
        if doubted := [f"{labels[row]} ({kinds[row]})" for row in rows if row in kinds]:
            signal.notes.append(
                f"warning: kept as asked, but does not look like EEG: {listed(doubted)}. "
                "The scores may not come from the brain; leave it out of --channels."
            )
        signal.keep(rows)
        return
    others = signal.not_eeg | signal.triggers | kinds.keys()
    if not renamed:
        others |= {row for row, label in enumerate(labels) if named_as_other(label)}
    others |= {row for row, unit in enumerate(signal.units) if measures_no_voltage(unit)}
    told = [f"{name} ({kinds[row]})" if row in kinds else name for row, name in enumerate(labels)]
    if len(others | signal.bad) == len(labels):
        among = ", as ch1, ch2 and so on" if renamed else ""
        raise InputError(
            f"none of {listed(told)} is good EEG; choose the EEG with --channels{among}"
        )
    # The reason is told where the name does not give it.
    told = [label if named_as_other(label) else told[row] for row, label in enumerate(labels)]
    for group, why in ((others, "not EEG"), (signal.bad - others, "marked as bad")):
        if names := [told[row] for row in sorted(group) if not MARKER.match(labels[row])]:
            signal.notes.append(f"left out as {why}: {listed(names, 40)}")
    signal.keep([row for row in range(len(labels)) if row not in others | signal.bad])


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
