"""MOABB's P300 datasets, as `moabb:NAME`. MOABB downloads and reads them."""

from p300bench_datasets._files.find.moabb.listing import open_moabb

__all__ = ["open_moabb"]
