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
from precisecoga.basics.functions import Takes, described
from precisecoga.cases import (
    FAMILIES,
    LIST_COLUMNS,
    MATRICES,
    MODIFIERS,
    PARAMETERS,
    SCALARS,
    Case,
    Family,
    Restated,
    as_unit_terms,
    canonical,
    is_conditional,
    shaped,
    statements_in,
)

COLUMNS = tuple(dict.fromkeys(name for family in FAMILIES.values() for name in family.columns))
# Among four other names, a `probability` has always been x.
_PLAIN_COLUMNS = tuple(name for name in COLUMNS if not is_conditional(name))
SINGULAR = {p.singular: p.name for p in PARAMETERS.values() if p.singular}
# `function` is reserved in R.
_ALIASES = {"fun": "function", "function.": "function"}
# What R calls the point of a tail and of a quantile. Only beside lower.tail is that sure.
_POINTS = ("q", "p")
_POSITIONAL = ("function", "shapes", "scales", "x")
_ONCE_LISTS = ["function", "shape", "scale", "x"]

NAME_THE_FUNCTION = (
    "the callable has no parameter function (or fun); name its one in --functions, "
    "or those that its lower.tail and log.p choose between"
)
# What other libraries mostly mean by these. They only fill in a command that we suggest.
_LIKELY = {
    **dict.fromkeys(("q", "p", "y", "z", "quantile", "stat"), "x"),
    **dict.fromkeys(("lambda", "lambdas", "lam", "lb", "w", "coeff", "eigenvalues"), "weights"),
    **dict.fromkeys(("h", "k", "nu", "dof"), "df"),
    **dict.fromkeys(("delta", "nc", "noncen", "nonc", "non_centrality"), "ncp"),
    **dict.fromkeys(("sd", "sig"), "sigma"),
    **dict.fromkeys(("offset", "shift"), "loc"),
    "alpha": "shapes",
}


class Unclear(ValueError):
    """`renames` has every parameter in doubt, with its likely meaning or else NAME."""

    def __init__(self, fault: str, renames: dict[str, str]) -> None:
        super().__init__(fault)
        self.renames = renames


def likely_meaning(parameter: DeclaredArgument) -> str:
    meaning = _LIKELY.get(parameter.name) or canonical(parameter.name)[0]
    if meaning == "weights" and parameter.default == 0:  # as a lambda of 0 is
        return "ncp"
    is_already_ours = meaning == parameter.name or parameter.name in SINGULAR
    return meaning if meaning in COLUMNS and not is_already_ours else ""


def _likely_renames(strangers: list[DeclaredArgument]) -> dict[str, str]:
    likely = {p.name: likely_meaning(p) or "NAME" * p.is_required for p in strangers}
    return {name: meaning for name, meaning in likely.items() if meaning}


class Signature:
    """`names` are the columns that the code takes, and `implied` one that it takes to be 1."""

    def __init__(
        self, parameters: list[DeclaredArgument], rename: Mapping[str, str], may_be_positional: bool
    ) -> None:
        self.renamed = {p.name for p in parameters if p.name in rename}
        meanings = _meanings(parameters, rename, may_be_positional)
        self.switches = _take_switches(meanings)
        self._numbered = _take_numbered(meanings)
        self._takes_probability = any(p.name == "p" and m == "x" for p, m in meanings.items())
        self._declared = {p.name: p for p in parameters}
        required_meanings = [meaning for p, meaning in meanings.items() if p.is_required]
        # Version 1.1 gave these four names lists, and later ones give them one number each.
        self.may_want_lists = may_be_positional and required_meanings == _ONCE_LISTS
        self._parameters = _by_column(meanings)
        # The names under which it may take lists all the same, unless the user has chosen them.
        singular = [p for p in self._parameters.values() if meanings[p] in SINGULAR]
        is_open = not any(p.name in self.renamed or p.is_broadcast for p in singular)
        self.as_lists = {p.name: SINGULAR[meanings[p]] for p in singular if is_open}
        names = set(self._parameters)
        # Without these it cannot be called, though only some functions have them.
        self.needs = [n for n, p in self._parameters.items() if is_conditional(n) and p.is_required]
        self.implied = ""
        if "x" in names and names.isdisjoint(MATRICES):
            self.implied = next(
                filter(None, (f.taken_as_one(names) for f in FAMILIES.values())), ""
            )
        self.names = [*self._parameters, *filter(None, [self.implied])]
        self.families = [f for f in FAMILIES.values() if f.is_named_by({*self.names})]
        self.is_one_term = bool(singular) or self.implied == "weights"
        # The one number of terms that it takes, or 0 for any.
        self.terms = max(map(len, self._numbered.values()), default=int(self.is_one_term))
        self.fewest_terms = 1
        self._require_a_distribution(parameters)
        self._refuse_broadcast_lists()

    def _require_a_distribution(self, parameters: list[DeclaredArgument]) -> None:
        if not self.families:
            fault = (
                f"its parameters ({', '.join(p.name for p in parameters)}) state no distribution"
            )
            strangers = [p for p in parameters if p not in self._parameters.values()]
            raise Unclear(fault, _likely_renames(strangers))

    def _refuse_broadcast_lists(self) -> None:
        lists = [p for n, p in self._parameters.items() if n in PARAMETERS and n not in SCALARS]
        if not self.terms and (broadcast := [p.name for p in lists if p.is_broadcast]):
            raise ValueError(
                f"np.vectorize would call the function once for each entry of {broadcast[0]}; "
                f"give it excluded={broadcast}, or name the function that it wraps, as NAME.pyfunc"
            )

    def idle(self) -> list[DeclaredArgument]:
        """The parameters that keep their defaults in every call."""
        numbered = [p for group in self._numbered.values() for p in group]
        used = {*self._parameters.values(), *self.switches, *numbered}
        return [p for p in self._declared.values() if p not in used and not p.is_required]

    def own_name(self, column: str) -> str:
        return self._parameters[column].name

    def functions(self, asked: list[str]) -> list[str]:
        """Those that it will be called for. It is empty for any, and if they are still unknown."""
        if "function" in self.names:
            return asked
        switches = self.switches.values()
        functions = asked or served_by(switches, self._takes_probability)
        if len({base_of(function, switches) for function in functions}) > 1:
            raise ValueError(NAME_THE_FUNCTION)
        return functions

    def usual_functions(self, family: Family) -> list[str]:
        """Those of a family that it has the parameters for, and that are asked for by default."""
        usual = [f for f in map(described, family.functions) if f.by_default]
        if family.axis == "t" and "n" not in self.names:
            return [f.name for f in usual if f.takes is Takes.NOTHING]
        takes_one, needs_one = "probability" in self.names, bool(self.needs)
        return [f.name for f in usual if (takes_one if f.unknown else not needs_one)]

    def state(self, case: Case) -> Restated | None:
        """The case in the doubles that the code will get, or None if it cannot take it."""
        if not dict(case.question.setting.lists).keys() >= set(self.needs):
            return None
        for found in statements_in(case, self.names):
            stated = as_unit_terms(found, self.implied) if self.implied else found
            if stated and self._takes_terms(stated.case):
                return stated
        return None

    def _takes_terms(self, case: Case) -> bool:
        return self.terms in (0, _terms(case)) and _terms(case) >= self.fewest_terms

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
        if not self._takes_terms(case):
            count = self.terms or f"at least {self.fewest_terms}"
            return "it takes one term" if self.is_one_term else f"it takes {count} terms"
        optional = [p.name for p in family.declared if p.is_optional or p.default is not None]
        telling = (*MODIFIERS, *MATRICES, *optional)
        missing = [name for name in telling if name in lists and name not in self.names]
        return f"it takes no {missing[0]}" if missing else "its parameters cannot state them"

    def arguments(self, case: Case) -> dict[str, Any]:
        """An argument is left out if the row lacks it, or if it equals its declared default.

        R's own functions take other algorithms where an argument such as ncp is missing.
        """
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
        if not (self.switches or self._numbered):
            return self._without_defaults(arguments)
        for group in self._numbered.values():
            values = arguments[group[0].name]
            arguments |= zip((p.name for p in group), values, strict=True)
        arguments |= {p.name: settings_for(function)[name] for p, name in self.switches.items()}
        return self._without_defaults({n: arguments[n] for n in self._declared if n in arguments})

    def _without_defaults(self, arguments: dict[str, Any]) -> dict[str, Any]:
        def is_default(name: str, value: Any) -> bool:
            default = self._declared[name].default if name in self._declared else None
            return type(default) is type(value) and value is not None and default == value

        return {name: value for name, value in arguments.items() if not is_default(name, value)}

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


def _take_numbered(meanings: dict[DeclaredArgument, str]) -> dict[str, list[DeclaredArgument]]:
    """Such as shape1, shape2, rate1 and rate2. The first of each stays, and stands for the list."""
    groups: dict[str, dict[int, DeclaredArgument]] = {}
    plain = {SINGULAR.get(meaning, meaning) for meaning in meanings.values()}
    for parameter, meaning in meanings.items():
        column, number = canonical(meaning)
        if number is not None:
            groups.setdefault(column, {})[number] = parameter
    numbers = {tuple(sorted(group)) for group in groups.values()}
    has_sizes = not groups.keys().isdisjoint(("weights", "scales", "rates"))
    if not (has_sizes and plain.isdisjoint(LIST_COLUMNS) and len(numbers) == 1 < len(*numbers)):
        return {}
    ordered = {column: [group[k] for k in sorted(group)] for column, group in groups.items()}
    for column, (first, *others) in ordered.items():
        meanings[first] = column
        for parameter in others:
            del meanings[parameter]
    return ordered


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
    columns = (SINGULAR.get(name) or _ALIASES.get(name, name) for name in required)
    is_in_turn = all(
        name == due or name not in _PLAIN_COLUMNS
        for name, due in zip(columns, _POSITIONAL, strict=True)
    )
    return is_in_turn and not all(
        name in (*_PLAIN_COLUMNS, *SINGULAR, *_ALIASES) for name in required
    )


def _by_column(meanings: dict[DeclaredArgument, str]) -> dict[str, DeclaredArgument]:
    found: dict[str, DeclaredArgument] = {}
    names = set(meanings.values())
    has_lists = any(PARAMETERS[name].default is None for name in names.intersection(LIST_COLUMNS))
    is_chi_square = "df" in names and "shape" not in names
    for parameter, meaning in meanings.items():
        column = SINGULAR.get(meaning) or _ALIASES.get(meaning, meaning)
        # Such as SciPy's scale=1 after df, which is not the scale of a gamma variable.
        is_foreign = meaning in SINGULAR and (has_lists or is_chi_square)
        if column in COLUMNS and column not in found and not is_foreign:
            found[column] = parameter
    strangers = [p for p in meanings if p not in found.values()]
    if unclear := [p.name for p in strangers if p.is_required]:
        needed = ", ".join(p.name for p in meanings if p.is_required)
        verb = "are" if unclear[1:] else "is"
        raise Unclear(
            f"it needs ({needed}), and {' and '.join(unclear)} {verb} not clear",
            _likely_renames(strangers),
        )
    return found


def _terms(case: Case) -> int:
    return max(text.count(" ") + 1 for _, text in case.question.setting.lists)
