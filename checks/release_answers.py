"""Answer the questions in a JSON file with whichever precisecoga this Python has.

It uses only public names, since earlier releases run it too.
"""

import json
import signal
import sys
import time
import warnings

import numpy as np

import precisecoga

MOST_SECONDS = 120


def answer(question):
    """For each point: its text, its double and its error bound. Or else the refusal."""
    keywords = {
        name: np.array(value) if name in question["arrays"] else value
        for name, value in question["keywords"].items()
    }
    distribution = getattr(precisecoga, question["family"])(**keywords)
    function, arguments, digits = question["function"], question["arguments"], question["digits"]
    if digits is None:
        doubles = getattr(distribution.float64, function)(*arguments)
        return [[repr(float(double))] for double in np.atleast_1d(doubles)]
    results = distribution.evaluate(function, *arguments, digits, **question["options"])
    return [[str(r), repr(float(r)), repr(r.error_bound), r.status] for r in np.atleast_1d(results)]


def timed(question):
    start = time.process_time()
    signal.alarm(MOST_SECONDS)
    try:
        found = {"values": answer(question)}
    except (ValueError, ArithmeticError, AttributeError, TimeoutError) as error:
        found = {"refusal": f"{type(error).__name__}: {error}"}
    finally:
        signal.alarm(0)
    return found | {"seconds": time.process_time() - start}


def _time_is_up(*_):
    raise TimeoutError(f"no answer in {MOST_SECONDS} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGALRM, _time_is_up)
    json.dump([timed(question) for question in json.load(sys.stdin)], sys.stdout)
