"""The types of the public methods: a number in gives a number out, and a sequence an array.

Each decorator here stands for the overloads of the methods that begin with the same parameters.
Only type checkers see them. At run time they return the method as it is.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import (
    TYPE_CHECKING,
    Any,
    Concatenate,
    Generic,
    ParamSpec,
    Protocol,
    SupportsFloat,
    TypeAlias,
    TypeVar,
    Union,
    overload,
)

from flint import fmpq, fmpz


class Array(Protocol):
    """A list, a tuple, a range, a NumPy array or a pandas Series, but not text."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Any]: ...
    def __contains__(self, value: object, /) -> bool: ...


Real: TypeAlias = str | SupportsFloat | fmpq | fmpz
Reals: TypeAlias = Real | Array
Matrix: TypeAlias = Reals | Iterable[object]

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Objects: TypeAlias = NDArray[np.object_]
    Doubles: TypeAlias = NDArray[np.float64]
    Seed: TypeAlias = np.random.Generator | np.random.RandomState | int | None

    class mpf:
        """Stands for `mpmath.mpf`, which has no type hints."""

        def __float__(self) -> float: ...
        def __int__(self) -> int: ...
        def __neg__(self) -> "mpf": ...
        def __add__(self, other: SupportsFloat) -> "mpf": ...
        def __lt__(self, other: SupportsFloat) -> bool: ...

        __pos__ = __abs__ = __neg__
        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __pow__ = __rpow__ = __add__
        __truediv__ = __rtruediv__ = __mod__ = __add__
        __le__ = __gt__ = __ge__ = __lt__

    # The remaining parameters, and the results for a number and for an array.
    P = ParamSpec("P")
    One = TypeVar("One")
    Many = TypeVar("Many")

    class OneOrMany(Generic[One, Many]):
        """What such a method returns. Its decorator tells the two apart."""

    Mpfs: TypeAlias = OneOrMany[mpf, Objects]
    Floats: TypeAlias = OneOrMany[float, Doubles]

    class _After1(Generic[P, One, Many]):
        def __init__(self, _: Callable[Concatenate[Any, Any, P], OneOrMany[One, Many]]): ...

    class _After2(Generic[P, One, Many]):
        def __init__(self, _: Callable[Concatenate[Any, Any, Any, P], OneOrMany[One, Many]]): ...

    class of_x(_After1[P, One, Many]):
        @overload
        def __call__(self, x: Array, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, x: Real, *a: P.args, **k: P.kwargs) -> One: ...
        def __call__(self, *a: Any, **k: Any) -> Any: ...

    class of_p(_After1[P, One, Many]):
        @overload
        def __call__(self, p: Array, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, p: Real, *a: P.args, **k: P.kwargs) -> One: ...
        def __call__(self, *a: Any, **k: Any) -> Any: ...

    class of_q(_After1[P, One, Many]):
        @overload
        def __call__(self, q: Array, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, q: Real, *a: P.args, **k: P.kwargs) -> One: ...
        def __call__(self, *a: Any, **k: Any) -> Any: ...

    class of_t(_After1[P, One, Many]):
        @overload
        def __call__(self, t: Array, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, t: Real, *a: P.args, **k: P.kwargs) -> One: ...
        def __call__(self, *a: Any, **k: Any) -> Any: ...

    class of_ends(_After2[P, One, Many]):
        @overload
        def __call__(self, lower: Array, upper: Reals, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, lower: Real, upper: Array, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, lower: Real, upper: Real, *a: P.args, **k: P.kwargs) -> One: ...
        def __call__(self, *a: Any, **k: Any) -> Any: ...

    class of_n_t(_After2[P, One, Many]):
        @overload
        def __call__(self, n: Array, t: Reals, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, n: Real, t: Array, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, n: Real, t: Real, *a: P.args, **k: P.kwargs) -> One: ...
        def __call__(self, *a: Any, **k: Any) -> Any: ...

    class of_p_t(_After2[P, One, Many]):
        @overload
        def __call__(self, p: Array, t: Reals, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, p: Real, t: Array, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, p: Real, t: Real, *a: P.args, **k: P.kwargs) -> One: ...
        def __call__(self, *a: Any, **k: Any) -> Any: ...

    class of_q_t(_After2[P, One, Many]):
        @overload
        def __call__(self, q: Array, t: Reals, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, q: Real, t: Array, *a: P.args, **k: P.kwargs) -> Many: ...
        @overload
        def __call__(self, q: Real, t: Real, *a: P.args, **k: P.kwargs) -> One: ...
        def __call__(self, *a: Any, **k: Any) -> Any: ...

else:
    mpf, Mpfs, Floats = "mpmath.mpf", "mpmath.mpf | numpy.ndarray", "float | numpy.ndarray"
    OneOrMany = Union
    Objects = Doubles = "numpy.ndarray"
    Seed = "numpy.random.Generator | int | None"
    of_x = of_p = of_q = of_t = of_ends = of_n_t = of_p_t = of_q_t = lambda method: method
