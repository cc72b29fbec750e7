import subprocess
import sys

from tests.support import ROOT, mp, parse, rounded

LIBRARY = """
import math
def erlang(x, waits, laps):
    (wait,), z = waits, x / waits[0]
    return math.exp(-z) * sum(z**k / math.factorial(k) for k in range(int(laps)))
"""


def toy(line):
    command = [sys.executable, ROOT / "tests" / "toy_family.py", *line.split()]
    return subprocess.run(command, capture_output=True, text=True).stdout


def test_a_family_in_one_file_gets_every_command(folder):
    (folder / "waits.txt").write_text("wait\n2\n")
    (folder / "lib.py").write_text(LIBRARY)
    toy("table --waits @waits.txt --laps 2 --x 2,6 --functions sf -o t.csv")
    first, _ = parse((folder / "t.csv").read_text())
    assert (first["waits"], rounded(first["value"])) == ("2", rounded(2 / mp.e))
    assert toy("verify t.csv").startswith("OK: 2 of 2")
    assert toy("audit t.csv --rtol 1e-40").startswith("PASSED: 0 of 2")
    (folder / "c.csv").write_text("wait1,x\n3,1.5\n")
    audit = toy("audit c.csv --callable lib.py:erlang --functions sf --rtol 1e-14")
    assert audit.startswith("PASSED: 0 of 1")
    assert "--laps NUMBER How often they are passed. [default: 1]" in " ".join(
        toy("table -h").split()
    )
    assert "Bounds on waits. [default: 0.5:2]" in toy("hunt -h")
