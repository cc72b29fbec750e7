"""Passing a row to a function, by the parameter names that it declares."""

from typing import Any

from precisecoga.basics.exact import to_double, to_whole
from precisecoga.basics.names import QUANTILES
from precisecoga.cases import FAMILIES, SCALARS, Case, Restated, stated_in

_KNOWN = tuple(dict.fromkeys(name for family in FAMILIES.values() for name in family.columns))
# What a parameter is where a row leaves it out.
_DEFAULTS = {"df": 1.0, "ncp": 0.0, "sigma": 0.0, "loc": 0.0}


class Signature:
    def __init__(self, parameters: list[tuple[str, bool]]) -> None:
        required = [name for name, is_required in parameters if is_required]
        self.names = [name for name, _ in parameters if name in _KNOWN]
        self._is_positional = not (self.names and set(required) <= set(self.names))
        if self._is_positional:
            # Shapes handed over as weights would be another question.
            is_other_family = not {"weights", "df", "ncp"}.isdisjoint(required)
            if is_other_family or (parameters and len(required) != 4):
                raise ValueError(
                    "the callable must take (function, shapes, scales, x), or name its parameters "
                    f"among {', '.join(_KNOWN)}; it needs ({', '.join(required)})"
                )
            self.names = ["function", "shapes", "scales", "x"]

    def check_functions(self, functions: list[str]) -> None:
        if "function" not in self.names and len(functions) != 1:
            raise ValueError("the callable has no function parameter; name its one in --functions")

    def state(self, case: Case) -> Restated | None:
        """The case in the doubles that the function will get, or None if it cannot take it."""
        return stated_in(case, self.names)

    def obstacle(self, case: Case) -> str:
        """Why the function cannot take a case."""
        setting = case.question.setting
        lists = dict(setting.lists)
        if setting.family.axis not in self.names:
            return f"it takes no {setting.family.axis}, so not {setting.family.description}"
        if "weights" not in self.names and "-" in [w[0] for w in lists.get("weights", "").split()]:
            return "it takes no negative weight"
        missing = [name for name in _DEFAULTS if name in lists and name not in self.names]
        missing = [name for name in missing if name != "df"] or missing
        return f"it takes no {missing[0]}" if missing else "its parameters cannot state them"

    def arguments(self, case: Case) -> tuple[list[Any], dict[str, Any]]:
        setting, function, _ = case.question
        family = setting.family
        lists = {name: [value] for name, value in _DEFAULTS.items() if name in family.parameters}
        lists |= {name: [*map(to_double, values)] for name, values in setting.numbers().items()}
        count = max(map(len, lists.values()))
        given: dict[str, Any] = {
            name: values[0] if name in SCALARS else values * count if len(values) == 1 else values
            for name, values in lists.items()
        }
        point, n = case.arguments()
        given |= {"function": function, family.axis: to_double(point)}
        if case.n and function != "mean":
            given["n"] = to_double(n) if function in QUANTILES else to_whole(n, "n")
        passed = {name: given.get(name) for name in self.names}
        return (list(passed.values()), {}) if self._is_positional else ([], passed)
