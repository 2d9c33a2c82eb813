"""The source of the program leaves out nothing that commit 8c7532a offered."""

import ast
import tomllib
from pathlib import Path

import pytest

from compatibility import surface

RELEASED = surface.released()
PROGRAM = Path(__file__).with_name("program")


def nodes_of(*files):
    return [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]


def texts_in(nodes):
    return {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}


def toml(name):
    return tomllib.loads((PROGRAM / name).read_text("utf-8"))


NODES = nodes_of(*PROGRAM.glob("*.py"))
CALLS = [(ast.unparse(node.func), node) for node in NODES if isinstance(node, ast.Call)]
ATTRIBUTES = {ast.unparse(node) for node in NODES if isinstance(node, ast.Attribute)}


def calls_of(function):
    return [call for name, call in CALLS if name == function]


def keywords_of(calls):
    return {keyword.arg for call in calls for keyword in call.keywords}


def left_out(parameters, calls):
    """Every parameter is to be given by its name, unless it is a `*` or `**` one."""
    keywords = keywords_of(calls)
    used = {
        "var_positional": any(call.args for call in calls),
        "var_keyword": bool(keywords - parameters.keys()),
    }
    return [name for name, kind in parameters.items() if not used.get(kind, name in keywords)]


@pytest.mark.parametrize("name", RELEASED["names"])
def test_it_uses_every_name_argument_and_member(name):
    """Members are read from a variable with the name of their class, such as `recipe`."""
    offered, variable = RELEASED["names"][name], name.lower()
    assert f"p300bench.{name}" in ATTRIBUTES
    assert not left_out(offered.get("parameters", {}), calls_of(f"p300bench.{name}"))
    assert {f"{variable}.{member}" for member in offered.get("attributes", ())} <= ATTRIBUTES
    for method, parameters in offered.get("methods", {}).items():
        if method == "__len__":
            assert variable in {ast.unparse(call.args[0]) for call in calls_of("len")}
        else:
            assert calls_of(f"{variable}.{method}")
            assert not left_out(parameters, calls_of(f"{variable}.{method}"))


def test_it_implements_every_hook():
    functions = [node for node in NODES if isinstance(node, ast.FunctionDef)]
    implemented = {f.name: [a.arg for a in f.args.args] for f in functions if f.decorator_list}
    assert {hook: implemented.get(hook) for hook in RELEASED["hooks"]} == RELEASED["hooks"]


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_it_gives_every_flag(command):
    lines = [call.args[0].value.strip() for call in calls_of("shell")]
    start = f"p300bench {command or '--'}"
    words = {word for line in lines if line.startswith(start) for word in line.split()}
    assert words >= {"p300bench", *RELEASED["flags"][command]} - {"--help"}


def test_it_names_every_built_in_and_sets_every_parameter():
    texts = texts_in(nodes_of(PROGRAM / "test_built_ins.py", PROGRAM / "test_functions.py"))
    detectors = toml("detectors.toml")
    assert set().union(*RELEASED["built-ins"].values()) <= texts | detectors.keys()
    for name, parameters in RELEASED["detectors"].items():
        assert parameters.keys() == detectors[name].keys()
    keywords = keywords_of(calls_of("p300bench.open_dataset"))
    assert set().union(*RELEASED["datasets"].values(), RELEASED["keys"]["reading"]) <= keywords


def test_its_files_hold_every_key():
    suite, study = toml("suite.toml"), toml("study.toml")
    tables = {
        "suite": [suite],
        "suite dataset": suite["datasets"],
        "suite detector": suite["detectors"],
        "study": [study, *study["session"]],
    }
    for kind, found in tables.items():
        assert set(RELEASED["keys"][kind]) <= set().union(*found)


def test_it_sets_every_environment_variable():
    assert set(RELEASED["environment"]) <= texts_in(nodes_of(PROGRAM.with_name("conftest.py")))


def test_it_looks_at_the_columns_of_every_table():
    calls = calls_of("assert_columns") + calls_of("assert_files")
    assert RELEASED["columns"].keys() <= texts_in(word for call in calls for word in call.args)
