"""The public names, and how each command stands on its function."""

import inspect
import pkgutil
import subprocess
import sys
import typing

import pytest
import typer
from support import cli

import fairmark
from fairmark.cli import make_app

COMMANDS = typer.main.get_command(make_app()).commands
RENAMED = {"import": "import_model", "company": "project_company"}
WITHOUT_FUNCTION = {"demo", "ide"}
ONLY_IN_PYTHON = {"client", "progress"}
FUNCTIONS = [name for name in fairmark.__all__ if name.islower() and not name.startswith("_")]
# A word that each option accepts, where it is not free text or a number.
WORDS = {"overrides": "a=1", "match": "b=2", "model": "lifelib:uklib/PA_UK_S"}


class Called(Exception):
    pass


def test_every_name_is_listed_and_no_module_can_hide_one():
    promised = "run evaluate load check explain sensitivities compare rerun combine calibrate triangle validate"
    assert {*promised.split(), "read_results"} <= set(FUNCTIONS) <= set(fairmark.__all__) <= set(dir(fairmark))
    assert set(fairmark.__all__).isdisjoint(module.name for module in pkgutil.iter_modules(fairmark.__path__))
    assert all(hasattr(fairmark, name) for name in dir(fairmark))


def test_the_released_module_still_holds_its_names():
    from fairmark.api import Results, evaluate, load, load_book, run

    assert [Results, evaluate, load, load_book, run] == [
        getattr(fairmark, name) for name in ("Results", "evaluate", "load", "load_book", "run")
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_is_typed_and_each_option_is_documented(name):
    function = getattr(fairmark, name)
    options = set(inspect.signature(function).parameters)
    assert set(typing.get_type_hints(function)) == options | {"return"}
    told = function.__doc__ + fairmark.run.__doc__ * ("`run`" in function.__doc__)
    assert [each for each in options - {"options"} if f" {each}: " not in told and f"`{each}`" not in told] == []


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - WITHOUT_FUNCTION))
def test_a_command_passes_every_option_to_its_function_under_the_same_name(name, monkeypatch):
    called = RENAMED.get(name, name)
    signature, options = inspect.signature(getattr(fairmark, called)), COMMANDS[name].params
    assert {option.name for option in options} == set(signature.parameters) - ONLY_IN_PYTHON

    def record(*args, **keywords):
        raise Called(signature.bind(*args, **keywords).arguments)

    line, expected = [], {}
    for number, option in enumerate(options, start=2):
        word, is_argument = WORDS.get(option.name, str(number)), option.param_type_name == "argument"
        flag = "--set" if option.name == "overrides" else f"--{option.name.replace('_', '-')}"
        assert is_argument or flag in option.opts
        line += [word] if is_argument else [flag] if option.is_flag else [flag, word]
        expected[option.name] = "True" if not is_argument and option.is_flag else word.partition("=")[0]
        if not is_argument and option.default not in (None, (), []):
            assert signature.parameters[option.name].default == option.default
    monkeypatch.setattr(inspect.getmodule(getattr(fairmark, called)), called, record)
    monkeypatch.setattr("fairmark.inputs.find_workspace", lambda _: fairmark.inputs.packaged_workspace())
    with pytest.raises(Called) as stop:
        cli(name, *line)
    given = {
        key: next(iter(value)) if isinstance(value, list | dict) else value for key, value in stop.value.args[0].items()
    }
    assert {key: str(given[key]).removesuffix(".0") for key in expected} == expected


def test_the_help_and_the_list_of_names_load_no_heavy_library():
    script = """
import sys, fairmark
from fairmark.cli import main
dir(fairmark)
try:
    main(["run", "--help"])
except SystemExit:
    sys.exit(sorted({"numpy", "pandas", "modelx"} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0 and "--group-by" in done.stdout, done.stderr
