"""Passing a row to the code under test, by the names that it gives its parameters."""

from collections.abc import Mapping
from typing import Any

from precisecoga.audit.targets.process import DeclaredArgument
from precisecoga.audit.targets.switches import (
    base_of,
    has_a_tail,
    served_by,
    settings_for,
    switch_named,
)
from precisecoga.basics.exact import to_double, to_whole
from precisecoga.basics.functions import Takes
from precisecoga.cases import (
    FAMILIES,
    LIST_COLUMNS,
    MATRICES,
    MODIFIERS,
    PARAMETERS,
    SCALARS,
    Case,
    Restated,
    as_unit_terms,
    is_conditional,
    shaped,
    statements_in,
)

COLUMNS = tuple(dict.fromkeys(name for family in FAMILIES.values() for name in family.columns))
# Among four other names, a `probability` has always been x.
_PLAIN_COLUMNS = tuple(name for name in COLUMNS if not is_conditional(name))
_SINGULAR = {p.singular: p.name for p in PARAMETERS.values() if p.singular}
# `function` is reserved in R.
_ALIASES = {"fun": "function", "function.": "function"}
# What R calls the point of a tail and of a quantile. Only beside lower.tail is that sure.
_POINTS = ("q", "p")
_POSITIONAL = ("function", "shapes", "scales", "x")
_ONCE_LISTS = ["function", "shape", "scale", "x"]


class Signature:
    """`names` are the columns that the code takes, and `implied` one that it takes to be 1."""

    def __init__(
        self, parameters: list[DeclaredArgument], rename: Mapping[str, str], may_be_positional: bool
    ) -> None:
        self.renamed = {p.name for p in parameters if p.name in rename}
        meanings = _meanings(parameters, rename, may_be_positional)
        self.switches = _take_switches(meanings)
        self._takes_probability = any(p.name == "p" and m == "x" for p, m in meanings.items())
        self._order = [p.name for p in parameters]
        required_meanings = [meaning for p, meaning in meanings.items() if p.is_required]
        # Version 1.1 gave these four names lists, and later ones give them one number each.
        self.may_want_lists = may_be_positional and required_meanings == _ONCE_LISTS
        self._parameters = _by_column(meanings)
        names = set(self._parameters)
        # Without these it cannot be called, though only some functions have them.
        self.needs = [n for n, p in self._parameters.items() if is_conditional(n) and p.is_required]
        self.implied = ""
        if "x" in names and names.isdisjoint(MATRICES):
            self.implied = next(
                filter(None, (f.taken_as_one(names) for f in FAMILIES.values())), ""
            )
        self.names = [*self._parameters, *filter(None, [self.implied])]
        is_singular = any(meanings[p] in _SINGULAR for p in self._parameters.values())
        self.is_one_term = is_singular or self.implied == "weights"
        self._require_a_distribution(parameters)
        self._refuse_broadcast_lists()

    def _require_a_distribution(self, parameters: list[DeclaredArgument]) -> None:
        if not any(family.is_named_by(set(self.names)) for family in FAMILIES.values()):
            raise _unclear(
                f"its parameters ({', '.join(p.name for p in parameters)}) state no distribution"
            )

    def _refuse_broadcast_lists(self) -> None:
        lists = [p for n, p in self._parameters.items() if n in PARAMETERS and n not in SCALARS]
        if not self.is_one_term and (broadcast := [p.name for p in lists if p.is_broadcast]):
            raise ValueError(
                f"np.vectorize would call the function once for each entry of {broadcast[0]}; "
                f"give it excluded={broadcast}, or name the function that it wraps, as NAME.pyfunc"
            )

    def functions(self, asked: list[str]) -> list[str]:
        """Those that it will be called for. An empty list stands for any."""
        if "function" in self.names:
            return asked
        switches = self.switches.values()
        functions = asked or served_by(switches, self._takes_probability)
        if len({base_of(function, switches) for function in functions}) != 1:
            raise ValueError(
                "the callable has no parameter function (or fun); name its one in --functions, "
                "or those that its lower.tail and log.p choose between"
            )
        return functions

    def state(self, case: Case) -> Restated | None:
        """The case in the doubles that the code will get, or None if it cannot take it."""
        if not dict(case.question.setting.lists).keys() >= set(self.needs):
            return None
        for found in statements_in(case, self.names):
            stated = as_unit_terms(found, self.implied) if self.implied else found
            if stated and not (self.is_one_term and _terms(stated.case) > 1):
                return stated
        return None

    def obstacle(self, case: Case) -> str:
        """Why the code cannot take a case."""
        setting = case.question.setting
        lists, family = dict(setting.lists), setting.family
        if family.axis not in self.names:
            return f"it takes no {family.axis}, so not {family.description}"
        if lacking := [name for name in self.needs if name not in lists]:
            return f"it needs a {lacking[0]}"
        is_signed = any(w.startswith("-") for w in lists.get("weights", "").split())
        if is_signed and "weights" not in self._parameters:
            return "it takes no negative weight"
        if self.is_one_term and _terms(case) > 1:
            return "it takes one term"
        optional = [p.name for p in family.declared if p.is_optional or p.default is not None]
        telling = (*MODIFIERS, *MATRICES, *optional)
        missing = [name for name in telling if name in lists and name not in self.names]
        return f"it takes no {missing[0]}" if missing else "its parameters cannot state them"

    def arguments(self, case: Case) -> dict[str, Any]:
        """A parameter that is no part of the row keeps its default."""
        setting, function, _ = case.question
        given: dict[str, Any] = {}
        for name, values in setting.family.completed(setting.numbers()).items():
            is_one_number = self.is_one_term and name in LIST_COLUMNS
            given[name] = to_double(values[0]) if is_one_number else shaped(name, values, to_double)
        point, n = case.arguments()
        given |= {"function": function, setting.family.axis: to_double(point)}
        if case.n and (asked := case.question.described).takes is not Takes.NOTHING:
            given["n"] = to_double(n) if asked.takes_level else to_whole(n, "n")
        arguments = {
            parameter.name: given.get(name, self._absent(name, given))
            for name, parameter in self._parameters.items()
            if name in given or parameter.is_required
        }
        if not self.switches:
            return arguments
        arguments |= {p.name: settings_for(function)[name] for p, name in self.switches.items()}
        return {name: arguments[name] for name in self._order if name in arguments}

    def _absent(self, name: str, given: dict[str, Any]) -> Any:
        lists = [given[other] for other in LIST_COLUMNS if other in given]
        if name not in MODIFIERS or not lists or "x" not in given:
            return None
        return 0.0 if name in SCALARS or self.is_one_term else [0.0] * len(lists[0])


def _meanings(
    parameters: list[DeclaredArgument], rename: Mapping[str, str], may_be_positional: bool
) -> dict[DeclaredArgument, str]:
    meanings = {p: rename.get(p.name, p.name) for p in parameters}
    if may_be_positional and _is_positional(meanings):
        unnamed = [DeclaredArgument(name, True) for name in _POSITIONAL]
        required = [p for p in parameters if p.is_required] or unnamed
        meanings = dict(zip(required, _POSITIONAL, strict=True))
    return meanings


def check_renamed(rename: Mapping[str, str], found: set[str]) -> None:
    if missing := rename.keys() - found:
        raise ValueError(f"the callable has no parameter {min(missing)!r} to rename")


def _take_switches(meanings: dict[DeclaredArgument, str]) -> dict[DeclaredArgument, str]:
    """Those that will be passed. All leave `meanings`, where a q or a p beside them becomes x."""
    switches = {p: name for p, meaning in meanings.items() if (name := switch_named(meaning))}
    for parameter in switches:
        del meanings[parameter]
    point = next((p for p, m in meanings.items() if m in _POINTS and p.is_required), None)
    if point and has_a_tail(switches.values()) and "x" not in meanings.values():
        meanings[point] = "x"
    # Beside a parameter that names the function, an optional switch keeps its default.
    is_named = not {"function", *_ALIASES}.isdisjoint(meanings.values())
    return {p: name for p, name in switches.items() if p.is_required or not is_named}


def _is_positional(meanings: dict[DeclaredArgument, str]) -> bool:
    """Four other names are (function, shapes, scales, x), unless one of ours is out of turn."""
    required = [meaning for p, meaning in meanings.items() if p.is_required]
    if not meanings:
        return True
    if any(map(switch_named, required)):
        return False
    if len(required) != len(_POSITIONAL) or all(
        name in (*_PLAIN_COLUMNS, *_ALIASES) for name in required
    ):
        return False
    columns = (_SINGULAR.get(name) or _ALIASES.get(name, name) for name in required)
    is_in_turn = all(
        name == due or name not in _PLAIN_COLUMNS
        for name, due in zip(columns, _POSITIONAL, strict=True)
    )
    return is_in_turn and not all(
        name in (*_PLAIN_COLUMNS, *_SINGULAR, *_ALIASES) for name in required
    )


def _by_column(meanings: dict[DeclaredArgument, str]) -> dict[str, DeclaredArgument]:
    found: dict[str, DeclaredArgument] = {}
    names = set(meanings.values())
    has_lists = any(PARAMETERS[name].default is None for name in names.intersection(LIST_COLUMNS))
    is_chi_square = "df" in names and "shape" not in names
    for parameter, meaning in meanings.items():
        column = _SINGULAR.get(meaning) or _ALIASES.get(meaning, meaning)
        # Such as SciPy's scale=1 after df, which is not the scale of a gamma variable.
        is_foreign = meaning in _SINGULAR and (has_lists or is_chi_square)
        if column in COLUMNS and column not in found and not is_foreign:
            found[column] = parameter
        elif parameter.is_required:
            needed = ", ".join(p.name for p in meanings if p.is_required)
            raise _unclear(
                f"it needs ({needed}), and {parameter.name} is not clear", parameter.name
            )
    return found


def _unclear(fault: str, example: str = "THEIRS") -> ValueError:
    return ValueError(
        f"cannot call the function: {fault}. Say what a parameter is with --rename {example}=NAME, "
        f"where NAME is one of {', '.join(COLUMNS)}; or for one term, {', '.join(_SINGULAR)}"
    )


def _terms(case: Case) -> int:
    return max(text.count(" ") + 1 for _, text in case.question.setting.lists)
