import pytest

from p300bench._system import settings
from p300bench_datasets._files.find.moabb import calling


@pytest.mark.parametrize("offline", [settings.offline, calling.offline])
def test_the_core_and_the_moabb_adapter_read_the_offline_switch_alike(offline, monkeypatch):
    meanings = {"1": True, "yes": True, " TRUE ": True, "": False, "0": False, "No": False}
    for value, meaning in (meanings | {"false": False}).items():
        monkeypatch.setenv("P300BENCH_OFFLINE", value)
        assert offline() is meaning, value
