"""The usual targets, which need no wrapper: SciPy's distributions, and some of R's functions."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from precisecoga.basics.functions import TABLE, described

# For each distribution: our names for what it takes, and SciPy's.
_SCIPY = {
    "gamma": {"shape": "a", "scale": "scale"},
    "erlang": {"shape": "a", "scale": "scale"},
    "expon": {"scale": "scale"},
    "chi2": {"df": "df"},
    "ncx2": {"df": "df", "ncp": "nc"},
}
# Our names for their parameters.
R_NAMES = {
    "survey::pchisqsum": {"a": "weights"},
    "mgcv::psum.chisq": {"lb": "weights", "nc": "ncp", "sigz": "sigma"},
}


def scipy_name(target: object) -> str:
    """The name of a distribution of scipy.stats, given as text or as itself; or else ""."""
    if isinstance(target, str):
        module, _, names = target.rpartition(":")
        name = names.partition(".")[0]
        return name if module == "scipy.stats" and name in _SCIPY else ""
    target = getattr(target, "__self__", target)
    is_ours = type(target).__module__.startswith("scipy.stats.") and hasattr(target, "freeze")
    return str(getattr(target, "name", "")) if is_ours else ""


def scipy_method(target: object) -> str:
    """The one method of such a distribution that the target is, as in ncx2.sf; or else ""."""
    if not scipy_name(target):
        return ""
    if isinstance(target, str):
        return target.rpartition(":")[2].partition(".")[2]
    return str(getattr(target, "__name__", "")) if hasattr(target, "__self__") else ""


def through_methods(distribution: Any) -> Callable[..., Any]:
    """A function with our parameters, which calls the method that `function` names."""
    if (name := scipy_name(distribution)) not in _SCIPY:
        raise ValueError(
            f"scipy.stats.{name} is none of our distributions; those are {', '.join(_SCIPY)}"
        )

    method = scipy_method(distribution)
    if method and (method not in TABLE or described(method).is_own):
        raise ValueError(f"scipy.stats.{name}.{method} is no density, tail or quantile")
    distribution = getattr(distribution, "__self__", distribution)

    def call(function: str, x: float, **given: float) -> Any:
        if method and function != method:
            raise NotImplementedError(f"it is {method} alone")
        if not hasattr(distribution, function):
            raise NotImplementedError(f"SciPy has no {function}")
        if name == "erlang" and given["shape"] % 1:
            raise NotImplementedError("whole shapes only")
        return getattr(distribution, function)(x, **_for_scipy(name, given))

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    parameters = [inspect.Parameter(ours, kind) for ours in ("function", "x", *_SCIPY[name])]
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return call


def scipy_call(name: str, literals: Mapping[str, str]) -> str:
    """As its user would type it."""
    named = (f"{theirs}={text}" for theirs, text in _for_scipy(name, literals).items())
    method = literals["function"].strip("'")
    return f"scipy.stats.{name}.{method}({', '.join((literals['x'], *named))})"


def _for_scipy(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    return {theirs: given[ours] for ours, theirs in _SCIPY[name].items()}
