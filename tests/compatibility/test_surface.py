"""Today's code offers all that commit 8c7532a did. It may offer more."""

import pytest

import p300bench
from compatibility import surface

RELEASED = surface.released()


def assert_takes_the_same_calls(then, now):
    def positional(parameters):
        return [name for name, kind in parameters.items() if "positional" in kind]

    assert positional(now)[: len(positional(then))] == positional(then)
    for name, kind in then.items():
        if kind.startswith("var_"):
            assert kind in now.values()
        else:
            assert name in now
            found = now[name] if "=" in kind else now[name].partition(" = ")[0]
            assert found in (kind, kind.replace("keyword_only", "positional_or_keyword")), name
    required = {name for name, kind in now.items() if "=" not in kind and "var_" not in kind}
    assert required <= then.keys()


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_public_name_keeps_its_signature_and_members(name):
    assert name in p300bench.__all__
    then, now = RELEASED["names"][name], surface.public_name(name)
    if "parameters" in then:
        assert_takes_the_same_calls(then["parameters"], now["parameters"])
    for method, parameters in then.get("methods", {}).items():
        assert_takes_the_same_calls(parameters, now["methods"][method])
    for part in then.keys() & {"attributes", "bases"}:
        assert set(then[part]) <= set(now[part])


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_keeps_its_flags(command):
    assert RELEASED["flags"][command].items() <= surface.flags(*command.split()).items()


@pytest.mark.parametrize("kind", RELEASED["built-ins"])
def test_the_built_ins_keep_their_names(kind):
    assert set(RELEASED["built-ins"][kind]) <= set(p300bench.catalog(kind)["name"])


@pytest.mark.parametrize("name", RELEASED["detectors"])
def test_a_detector_keeps_its_parameters(name):
    try:
        now = surface.detector_parameters(name)
    except p300bench.Skip as reason:
        pytest.skip(str(reason))
    assert_takes_the_same_calls(RELEASED["detectors"][name], now)


@pytest.mark.parametrize("name", RELEASED["datasets"])
def test_a_dataset_keeps_its_parameters(name):
    assert_takes_the_same_calls(RELEASED["datasets"][name], surface.dataset_parameters(name))
