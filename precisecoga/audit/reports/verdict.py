"""What reports, comparisons and hunts share: they pass or fail."""

import warnings
from abc import ABC, abstractmethod


class Verdict(ABC):
    @property
    @abstractmethod
    def passed(self) -> bool: ...

    @abstractmethod
    def _brief(self) -> str:
        """The verdict, what the failures share, and the worst of them."""

    def __bool__(self) -> bool:
        """Always true, which programs may rely on. So `assert report` checks nothing."""
        if not self.passed:
            message = (
                f"this {type(self).__name__} did not pass, yet like any object it counts as true; "
                "call its assert_passed(), or test its `passed`"
            )
            warnings.warn(message, stacklevel=2)
        return True

    def assert_passed(self) -> None:
        """For a test suite: raise AssertionError with the worst rows, unless `passed` is true."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(self._brief())
