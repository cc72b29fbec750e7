"""A module, a class or an R file whose functions have our names, taken as one function."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from precisecoga.audit.targets.process import DeclaredArgument
from precisecoga.basics.functions import TABLE

# What we look for. Other functions are audited only on request, and by their own names.
NAMES = tuple(n for n, f in TABLE.items() if not (f.is_on_request or f.unknown))
_POINTS = ("q", "p", "y", "z", "u", "prob", "quantile")


class Call(NamedTuple):
    function: str
    # By the code's own names: for a class, and for its method or the function.
    to_build: dict[str, Any]
    arguments: dict[str, Any]


class Members(NamedTuple):
    functions: Mapping[str, list[DeclaredArgument]]
    # Of a class.
    constructor: list[DeclaredArgument] | None = None

    def declared(self) -> list[DeclaredArgument]:
        """`function`, and the parameters of them all, with one name for the point."""
        found: dict[str, DeclaredArgument] = {"function": DeclaredArgument("function", True)}
        for function in self.functions:
            for name, parameter in self._parameters_of(function).items():
                earlier = found.get(name, parameter)
                found[name] = parameter._replace(
                    name=name,
                    is_required=earlier.is_required or parameter.is_required,
                    default=parameter.default if parameter.default == earlier.default else None,
                )
        return list(found.values())

    def lacked(self, arguments: Mapping[str, Any]) -> str:
        """Why that function cannot take these arguments, or else ""."""
        function = arguments["function"]
        if function not in self.functions:
            return f"it has no {function}"
        known = {"function", *self._parameters_of(function)}
        unknown = [
            name for name, value in arguments.items() if name not in known and _matters(value)
        ]
        return f"its {function} takes no {unknown[0]}" if unknown else ""

    def call(self, arguments: Mapping[str, Any]) -> Call:
        function, built = arguments["function"], {p.name for p in self.constructor or ()}
        own = self._parameters_of(function)
        given = {own[name].name: value for name, value in arguments.items() if name in own}
        to_build = {name: value for name, value in given.items() if name in built}
        return Call(function, to_build, {n: v for n, v in given.items() if n not in built})

    def _parameters_of(self, function: str) -> dict[str, DeclaredArgument]:
        """By their shared names. A quantile's p stands where the others have x, or a count's n."""
        own = {p.name: p for p in (*(self.constructor or ()), *self.functions[function])}
        point = "n" if "t" in own else "x"
        other = next((p.name for p in self.functions[function] if p.name in _POINTS), None)
        return own if point in own else {point if n == other else n: p for n, p in own.items()}


def _matters(value: Any) -> bool:
    return any(value) if isinstance(value, list) else bool(value)


def none_found(name: str) -> ValueError:
    return ValueError(
        f"{name} has no function with one of our names, such as pdf, cdf, sf or ppf; "
        f"name the one to audit, as in {name}:FUNCTION"
    )
