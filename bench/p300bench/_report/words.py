"""Numbers as a reader wants them."""

import math


def rate(value: float, digits: int = 3) -> str:
    return "" if math.isnan(value) else f"{value:.{digits}f}"


def span(low: float, high: float, digits: int = 3) -> str:
    return "" if math.isnan(low) else f"{low:.{digits}f}–{high:.{digits}f}"


def duration(seconds: float) -> str:
    if math.isnan(seconds):
        return ""
    if 0 < seconds < 1e-4:
        return "<0.1 ms"
    value, unit = (seconds * 1000, "ms") if seconds < 0.9995 else (seconds, "s")
    return f"{value:.{0 if value >= 9.95 else 1}f} {unit}"


def p_text(p: float) -> str:
    if p > 0.999:
        return "p > 0.999"
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
