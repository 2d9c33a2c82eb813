"""The detectors that one `sweep[...]` made."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from p300bench._system.names import listed

Detectors = Mapping[str, Mapping[str, Any]]  # what the runs say about each, by name


class Sweep(NamedTuple):
    """`values` holds each variant's name, and its value for each of the `keys`."""

    family: str
    keys: tuple[str, ...]
    values: dict[str, list[Any]]


def sweeps_among(names: Iterable[str], detectors: Detectors) -> list[Sweep]:
    """Those with two or more of these names, in the order in which their values were given."""
    wanted = set(names)
    groups: dict[tuple[str, tuple[str, ...]], dict[str, list[Any]]] = defaultdict(dict)
    for name, about in detectors.items():
        if name in wanted and (sweep := about.get("sweep")):
            keys = tuple(sorted(sweep["values"]))
            groups[sweep["family"], keys][name] = [sweep["values"][key] for key in keys]
    return [Sweep(*key, values) for key, values in groups.items() if len(values) > 1]


def optimism(sweeps: Iterable[Sweep]) -> str:
    """The warning that goes wherever the rows of a sweep are shown. Empty if there are none."""
    families = listed({sweep.family: 0 for sweep in sweeps})
    return families and (
        f"The best row of a sweep ({families}) is optimistic, because it is picked on the test "
        "trials. For a fair score, write tune[...] in place of sweep[...]: each fold then picks "
        "on its training trials."
    )


def short_names(detectors: Detectors) -> dict[str, list[str]]:
    """Ever shorter labels for each variant, leaving out any that two variants would share."""
    labels = {}
    for sweep in sweeps_among(detectors, detectors):
        method = sweep.family.partition(":")[0]
        keys = [key.removeprefix("recipe.") for key in sweep.keys]
        for name, values in sweep.values.items():
            settings = ", ".join(f"{key}={value}" for key, value in zip(keys, values, strict=True))
            bare = ", ".join(map(str, values))
            labels[name] = [f"{method}: {settings}", f"{method}: {bare}", f"… {bare}"]
    uses = Counter(label for own in labels.values() for label in own)
    return {name: [label for label in own if uses[label] == 1] for name, own in labels.items()}
