"""What the name of a channel or a unit says."""

import re

_SITE = r"(fp|af|afp|aff|f|ffc|fft|fc|ft|fcc|ftt|c|t|ccp|ttp|cp|tp|cpp|tpp|p|ppo|po|poo|o|oi|i|n)"
_ELECTRODE = re.compile(rf"{_SITE}(z|[1-9]h?|10h?)|[am][12]", re.I)
_NUMBERED = re.compile(r"(eeg|e|(eeg|exg)?[ _.-]*(ch|chan|channel)|electrode)[ _.-]*\d+", re.I)
PREFIX = re.compile(r"^(eeg|raw)[ _.:-]+(?=[a-z])", re.I)
_REFERENCE = re.compile(r"ref\d?|le|re|ar|avg?|car|cms|gnd|[am][12](\+?[am]2)?", re.I)
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_NOT_EEG = re.compile(
    r"eog|ecg|ekg|emg|aux|^exg\d|^(acc|gyr|mag|gsr|eda|erg\d|resp|plet|ppg|temp|spo2|sao2|puls)"
    r"|^(batt|analog|digital|other|misc|photo|audio|mic\b|eye|pupil|imp|not used|valid|rssi|hsi)"
    r"|^(delta|theta|alpha|beta|gamma|cq|eq|pow|mot|pm|mc|fe)[_. ]|^[hv]eo"
    r"|^[lr]oc\b|^(lo|io|so)[12]$"
    r"|^[xyz][_ ]?(dir)?$|quality|interpolated|headband|^(epoch|trial|run|block|subject|session)"
    r"|^marker|^(cq|raw_cq|fwbuffersize|fwclocktime)$",
    re.I,
)
TIME = re.compile(r"time|^(t|ts|s|ms|sec|secs|seconds?|zeit|clock|date)$|^t[_ ]m?s$", re.I)
COUNTER = re.compile(r"count|index|^(samples?|idx|n|nr|no\.?|#|row|packet|package|frame)\b", re.I)
MARKER = re.compile(
    r"^(markers?|mark|mrk|trig(ger)?s?|trg|stim(ulus|uli)?|sti|events?|labels?|status|codes?|tags?"
    r"|annotations?|elements|class|(is)?[ _]?target|condition|(trial|stimulus|event)[ _]?type)"
    r"[ _.-]*(channel|code|id|value|valueint|name|hardware)?[ _.-]*\d*$",
    re.I,
)
_PORT = re.compile(r"^(digital|analog|other|misc|photo|marker(?!.?index))|aux|^e[xr]g\d", re.I)
_OTHER_UNIT = re.compile(r"m?g|m/s.*|(deg|rad|°).*|%|bpm|boolean|[kmu]?ohms?|[uµμ][st]|lux", re.I)
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "n": 1e-3, "nano": 1e-3}
# The micro sign, also as it looks after a wrong code page.
_MICRO = re.compile(r"u|mu|micro|[^a-z0-9/]{1,4}")


def microvolts_in(unit: str) -> float | None:
    """None if it is not a voltage."""
    match = re.fullmatch(r"(.*?)v(?:olts?)?", unit.strip(" []()").casefold())
    if not match:
        return None
    return 1.0 if _MICRO.fullmatch(match[1]) else _PREFIXES.get(match[1])


def split_unit(label: str) -> tuple[str, str]:
    """`"Pz (uV)"` gives `("Pz", "uV")`."""
    label = label.strip()
    if match := re.fullmatch(r"(.+?)[ _]*[(\[]([^()\[\]]{1,12})[)\]]", label):
        return match[1], match[2]
    match = re.fullmatch(r"(.+?)[ _/]+(?:in )?([^ _/]+)", label)
    return (match[1], match[2]) if match and microvolts_in(match[2]) else (label, "")


def usual_name(label: str) -> str:
    """`PZ` and `EEG Pz-Ref` give `Pz`, and `T3` gives `T7`. Other names stay as they are."""
    bare = PREFIX.sub("", split_unit(label)[0]).strip(" .")
    site, *rest = re.split(r"\s*[-:_]\s*", bare)
    if not _ELECTRODE.fullmatch(site) or not all(map(_REFERENCE.fullmatch, rest)):
        return label.strip()
    name = site.upper().replace("Z", "z").replace("H", "h")
    name = re.sub("FP", "Fp", name)
    return _OLD_NAMES.get(name, name)


def named_as_eeg(label: str) -> bool:
    bare = PREFIX.sub("", split_unit(label)[0])
    sites = [usual_name(label)], [usual_name(part) for part in bare.split("-")]
    return bool(_NUMBERED.fullmatch(bare)) or any(all(map(_ELECTRODE.fullmatch, s)) for s in sites)


def named_as_other(label: str) -> bool:
    bare = PREFIX.sub("", split_unit(label)[0])
    kinds = (_NOT_EEG, TIME, COUNTER, MARKER)
    return not named_as_eeg(label) and any(kind.search(bare) for kind in kinds)


def may_hold_markers(label: str) -> bool:
    """Not if it is named as something else, such as a battery or the quality of a contact."""
    return not named_as_other(label) or bool(_PORT.search(PREFIX.sub("", label)))


def measures_no_voltage(unit: str) -> bool:
    return bool(_OTHER_UNIT.fullmatch(unit.strip(" []()")))
