"""What `inspect` shows."""

from typing import Any

from p300bench import InputError, Skip
from p300bench_datasets._files.find.sessions import Collection, FoundSession
from p300bench_datasets._files.label.marker_names import tally
from p300bench_datasets._files.label.targets import TargetUnknown
from p300bench_datasets._files.label.trials import require_both
from p300bench_datasets._files.messages import NoTrials


def describe(collection: Collection) -> list[dict[str, Any]]:
    """A session that cannot be read is a row with that warning, unless none can be read."""
    rows, errors = [], []
    for found in collection.sessions:
        row: dict[str, Any] = {"subject": found.subject, "session": found.session}
        row["files"] = [str(path) for path in found.paths]
        try:
            row |= _facts(found)
        except (InputError, Skip) as error:
            errors.append(error)
            row["warnings"] = [str(error)]
        row["warnings"] += collection.notices
        rows.append(row)
    if len(errors) == len(rows):
        raise InputError(str(errors[0]))
    return rows


def _facts(found: FoundSession) -> dict[str, Any]:
    signal = found.signal()
    facts: dict[str, Any] = {
        "rate": signal.rate_hz,
        "channels": signal.channels,
        "other_channels": signal.left_out,
        "unit": "uV" if signal.microvolts else "unknown",
        "epoched": signal.epoched,
        "duration_s": signal.data.shape[-1] / signal.rate_hz,
        "markers": tally(signal.markers["name"]),
        "warnings": signal.notes,
    }
    try:
        recording = found.labelled(signal)
        labels = recording.events.labels
        facts |= {"n_targets": int(labels.sum()), "n_nontargets": int((~labels).sum())}
        facts["warnings"] = list(recording.notes)
        require_both(recording, signal)
    except (NoTrials, TargetUnknown) as error:
        facts["warnings"].append(str(error).removeprefix(f"{found}: "))
    return facts
