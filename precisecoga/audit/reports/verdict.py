"""What reports, comparisons and hunts share: they pass or fail."""

from abc import ABC, abstractmethod


class Verdict(ABC):
    @property
    @abstractmethod
    def passed(self) -> bool: ...

    def assert_passed(self) -> None:
        """For a test suite: fail with the printed report, unless `passed` is true.

        Raises
        ------
        AssertionError
            If it did not pass.
        """
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(str(self))
