"""What editors, type checkers and `help()` show of the package."""

import inspect
import re
import shutil
import subprocess
import sys

import pytest

import precisecoga
from precisecoga import QuadraticFormRatio, audit, float64, formulas, tables
from tests.support import DATA, ROOT


def public():
    modules = [precisecoga, audit, tables]
    found = [getattr(module, name) for module in modules for name in module.__all__]
    found += [float64.ContinuousDoubles, float64.RenewalDoubles]
    for module in (getattr(formulas, name) for name in formulas.__all__):
        found += [f for f in vars(module).values() if inspect.getmodule(f) is module]
    for owner in filter(inspect.isclass, list(found)):
        found += [getattr(m, "fget", m) for n, m in inspect.getmembers(owner) if n[0] != "_"]
    is_ours = lambda f: f.__module__.startswith("precisecoga") and f.__name__[0] != "_"  # noqa: E731
    return {f for f in found if (inspect.isfunction(f) or inspect.isclass(f)) and is_ours(f)}


def test_every_public_name_has_a_docstring_and_a_precise_result():
    for member in public():
        assert member.__doc__, member
        if inspect.isfunction(member):
            returned = inspect.signature(member).return_annotation
            assert "Any" not in str(returned).split("[")[0], member


def test_a_list_of_parameters_names_them_all_and_no_others():
    listing = [member for member in public() if "Parameters\n" in member.__doc__]
    assert len(listing) > 10
    for member in listing:
        section = re.split(r"\n\n\w+\n-+\n", inspect.getdoc(member).split("Parameters\n")[1])[0]
        entries = re.findall(r"^[*\w][*\w, ]*", section, re.M)
        named = {name.strip("* ") for entry in entries for name in entry.split(",")}
        assert named == inspect.signature(member).parameters.keys() - {"self"}, member


def test_a_users_script_under_mypy(folder, monkeypatch):
    shutil.copy(DATA / "typed_script.txt", "script.py")
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "script.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", ["pdf", "mean"])
def test_a_ratio_says_what_it_has(name):
    ratio = QuadraticFormRatio(numerator=[[1, 0], [0, 2]])
    for holder in (ratio, ratio.float64):
        with pytest.raises(AttributeError, match=r"no density or moments: .*cdf, .*ppf"):
            getattr(holder, name)
