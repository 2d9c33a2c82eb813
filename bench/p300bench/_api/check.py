"""`check` and `assert_detector`."""

from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from p300bench._authoring.contract import verdicts
from p300bench._authoring.decoder_contract import decoder_verdicts
from p300bench._model.decoding import is_decoder
from p300bench._model.errors import InputError
from p300bench._plugins.detectors import refusing, resolve_detector

_SEED = 0


def check(detector: Any) -> pd.DataFrame:
    """Test any detector or decoder that `run` takes against its contract, in this process.

    Returns a row for each `check`, with its `status` (passed, failed or skipped), the `problem`
    and `advice` on mending it.
    """
    variant = resolve_detector(detector)
    if reason := variant.lacks():
        raise InputError(f"{variant.name} {reason}")
    with refusing(variant.name), variant.builder(_SEED) as build, threadpool_limits(1):
        made = build()  # a constructor that fails is bad usage, and no check's business
        checks = decoder_verdicts if is_decoder(made) else verdicts
        return pd.DataFrame(checks(build, _SEED, variant.method.guesses))


def assert_detector(detector: Any) -> None:
    """For pytest: raise an `AssertionError` that lists each failed check and how to mend it."""
    failed = check(detector).query("status == 'failed'")
    if len(failed):
        lines = (f"{row.check}: {row.problem}\n  {row.advice}" for row in failed.itertuples())
        raise AssertionError("\n".join(lines))
