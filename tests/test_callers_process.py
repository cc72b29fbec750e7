"""Threads, forks and floating-point modes of the process that calls us.

Each runs in a process of its own, so that a deadlock is a timeout and a changed mode ends with it.
"""

import platform
import shutil
import subprocess
import sys

import numpy as np
import pytest

from precisecoga import GammaSum, GeneralizedChiSquare, QuadraticForm, QuadraticFormRatio, Renewal
from tests.support import ROOT


def run_script(source):
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, timeout=200)
    assert done.returncode == 0, done.stderr.decode()


def calls():
    """Fresh objects of every family, each with its arguments."""
    rng = np.random.default_rng(0)
    matrix, root = rng.normal(size=(2, 8, 8))
    return [
        (GammaSum(shapes=[1, 2.5, 3, 1], scales=[1, 1e-5, 2, 3]), (0.3,)),
        (GeneralizedChiSquare(weights=[1, -2, 3, 1e-50], ncp=[1, 0, 2, 1e-40]), (0.3,)),
        (QuadraticForm(matrix=matrix, covariance=root @ root.T, mean=matrix[0]), (0.3,)),
        (QuadraticFormRatio(numerator=matrix, design=root[0]), (0.3,)),
        (Renewal(weights=[0.5, 0.5], scales=[1, 2]), (1, 4)),
    ]


def answers(given):
    return [str(law.evaluate(f, *point, 8)) for law, point in given for f in ("logsf", "ppf")]


THREADS = f"""
import sys
sys.path.insert(0, {str(ROOT)!r})
from concurrent.futures import ThreadPoolExecutor
import flint
from precisecoga.tables import write_table
from tests.test_callers_process import answers, calls

expected, shared = answers(calls()), calls()
sys.setswitchinterval(1e-6)
with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(lambda _: answers(calls()), range(4))) == [expected] * 4
    assert list(pool.map(answers, [shared] * 4)) == [expected] * 4
    rows = [f"{{f}},1 -{{k}} 3 4,0.3" for k in range(1, 9) for f in ("ppf", "logsf")]
    open("c.csv", "w").write("\\n".join(["function,weights,x", *rows]))
    write_table("c.csv", "threads.csv", digits=8, executor=pool)
write_table("c.csv", "plain.csv", digits=8)
assert open("threads.csv").read() == open("plain.csv").read() and flint.ctx.prec == 53
"""

FORK = """
import csv, os, threading
import flint
from precisecoga import GammaSum, QuadraticForm
from precisecoga.cases.sources.splitting import Splitter
from precisecoga.certified.arbs import precision
from precisecoga.formulas.support.precision import formula
from precisecoga.tables import write_table

inside, done, limit = threading.Event(), threading.Event(), csv.field_size_limit()

@formula
def lines(*, digits=50):
    with precision(999):
        inside.set()
        done.wait()
    return "a,b"

threading.Thread(target=Splitter(iter(lines, None), ",").take, args=[1], daemon=True).start()
inside.wait()
if not os.fork():
    assert (flint.ctx.prec, csv.field_size_limit()) == (53, limit)
    assert str(GammaSum(shapes=1, scales=1).evaluate("cdf", 1, 3, method="kummer")) == "0.632"
    assert QuadraticForm(matrix=[[1, 1], [1, -1]]).cdf(0) == 0.5
    open("c.csv", "w").write("function,df,x\\nsf,1,1")
    write_table("c.csv", "t.csv")
    os._exit(0)
assert os.wait()[1] == 0
"""


@pytest.mark.parametrize("source", [THREADS, FORK], ids=["threads", "fork"])
def test_threads_and_forks(folder, source):
    run_script(source)


def test_nothing_uses_the_lock_of_cached_property():
    sources = (path.read_text() for path in (ROOT / "precisecoga").rglob("*.py"))
    assert not any("@cached_property" in text or "preexec_fn" in text for text in sources)


FLUSHING = """
import ctypes, struct
import numpy as np
from precisecoga import CannotAnswer, GammaSum, QuadraticForm
from precisecoga.audit import audit_callable, audit_file
from precisecoga.system import arithmetic
from precisecoga.tables import write_table

tiny, far, half = 5e-320, 2.0322308024e-313, 0.5
bits = struct.Struct("d").pack
ctypes.CDLL("./flush.so").flush()
assert tiny * half == 0
y = GammaSum(shapes=1, scales=1)
assert bits(y.float64.sf(720)) == bits(float(y.evaluate("sf", 720))) == bits(far)
assert str(y.evaluate("cdf", tiny, 3)) == "5.00e-320"
assert bits(y.float64.cdf([tiny])[0]) == bits(tiny)
assert GammaSum(shapes=1, scales=tiny).mean() > 0 < QuadraticForm(matrix=np.array([[tiny]])).mean()
open("c.csv", "w").write("function,shapes,scales,x,value\\nsf,1,1,720,0")
write_table("c.csv", "t.csv")
assert "2.0322308024e-313" in open("t.csv").read()
assert audit_file("c.csv").findings["wrong_zero"] == 1
assert audit_callable(lambda x, rate: far * half * 2, cases="c.csv", functions=["sf"]).failed
assert audit_callable(lambda x, rate: far, cases="c.csv", functions=["sf"], max_ulps=1).passed
assert tiny * half == 0
arithmetic._c_library = lambda: None
try:
    y.sf(720)
except CannotAnswer as refusal:
    assert "fast-math" in str(refusal)
else:
    raise AssertionError("answered in a mode that could not be switched off")
"""


@pytest.mark.skipif(
    not shutil.which("cc") or platform.machine() != "x86_64", reason="needs a compiler for x86-64"
)
def test_a_library_that_flushes_subnormals(folder):
    (folder / "flush.c").write_text(
        "#include <xmmintrin.h>\nvoid flush(void) { _mm_setcsr(_mm_getcsr() | 0x8040); }"
    )
    subprocess.run(["cc", "-shared", "-fPIC", "flush.c", "-o", "flush.so"], check=True)
    run_script(FLUSHING)


def test_numpys_errors_may_be_set_to_raise():
    expected = answers(calls())
    with np.errstate(all="raise"):
        assert answers(calls()) == expected
        wide = GeneralizedChiSquare(weights=[1e-58, 1, 2, 3, 1e58], ncp=1e-50)
        assert wide.float64.sf([1e61, 1.1e61, 1.2e61]).min() > 0
        assert QuadraticForm(matrix=np.diag([1e-320, 1.0])).rvs(2).shape == (2,)
        assert np.geterr()["under"] == "raise"
