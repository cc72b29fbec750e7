import warnings

import pytest

from precisecoga.system.notices import ignoring, notify, quietly


def test_blocks_that_end_out_of_turn_leave_the_filters_as_they_were():
    before, first, second = list(warnings.filters), ignoring("a"), ignoring("b")
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert warnings.filters == before


def test_only_our_own_notices_are_silenced():
    with pytest.warns(UserWarning) as caught, quietly():
        notify("ours", UserWarning)
        warnings.warn("the caller's", stacklevel=1)
    assert [str(warning.message) for warning in caught] == ["the caller's"]
