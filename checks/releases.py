"""Ask a git revision and the working tree the same questions, and list what has changed.

python -m checks.releases REVISION [--seed N] [--largest-order N]

The revision is installed into a scratch environment, which is kept for the next run. Its tables
are also verified by the working tree. It needs a Unix, and the revision must be 1.2 or later.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from checks.release_questions import questions

ROOT = Path(__file__).parent.parent
SLOWER = 3
# Shorter times than this are mostly noise.
LEAST_SECONDS = 0.1
TABLES = {
    "gamma": "--shapes 0.2,2 --scales 4,0.3 --x 0,1,3.5,900 --functions pdf,cdf,logsf",
    "partial-sums": "--shapes 0.2,2 --scales 4,0.3 --x 1,3.5 --method moschopoulos --terms 9",
    "chi-square": "--weights 7,-3 --df 6,2 --ncp 6,2 --sigma 1 --x 0.01,0.5 --functions sf,ppf",
    "exact": "--weights 1,-1 --df 2,4 --x 0 --functions cdf,pdf --inputs float64",
    "renewal": "--weights 0.1,0.9 --scales 4,0.3 --t 10 --n 0:5",
    "form": "--matrix 2,1;1,-3 --mean 1,2 --covariance 4,1;1,2 --x -3,500",
    "half": "--numerator @steps.txt --design @ones.txt --x 1.5,2 --functions cdf --digits 10",
    "named": "--matrix @large.txt --x 4,8 --functions sf,logsf --digits 20",
}


def installed(revision):
    """The Python of an environment that has this revision."""
    commit = _output("git", "rev-parse", "--verify", f"{revision}^{{commit}}", cwd=ROOT).strip()
    home = Path(tempfile.gettempdir(), f"precisecoga-releases-{os.getuid()}", commit.decode())
    python, is_ready = home / "venv" / "bin" / "python", home / "ready"
    if not is_ready.exists():
        with tarfile.open(fileobj=io.BytesIO(_output("git", "archive", commit, cwd=ROOT))) as tree:
            tree.extractall(home / "source", filter="data")
        venv.create(home / "venv", with_pip=True, clear=True)
        _output(python, "-m", "pip", "install", "--quiet", home / "source")
        is_ready.touch()
    return python


def answers(python, asked):
    script, text = Path(__file__).with_name("release_answers.py"), json.dumps(asked).encode()
    return json.loads(_output(python, script, input=text, env=_environment(python)))


def differences(old, new):
    """What a user of the old answer would notice in the new one."""
    if "refusal" in old:
        return []
    if "refusal" in new:
        return [f"newly refused: {new['refusal']}"]
    pairs = zip(old["values"], new["values"], strict=True)
    found = [f"changed: {before} to {after}" for before, after in pairs if before != after]
    if is_slower(old, new):
        found.append(f"slower: {old['seconds']:.2f} s to {new['seconds']:.2f} s")
    return found


def is_slower(old, new):
    return new["seconds"] > max(SLOWER * old["seconds"], LEAST_SECONDS)


def table_problems(python):
    """Of the tables that this Python's precisecoga writes."""
    with tempfile.TemporaryDirectory() as folder:
        _save_matrices(Path(folder))
        for name, flags in TABLES.items():
            line = [python, "-m", "precisecoga", "table", *flags.split(), "-o", f"{name}.csv"]
            _output(*line, cwd=folder, env=_environment(python))
        line = [sys.executable, "-m", "precisecoga", "verify", "."]
        environment = _environment(sys.executable)
        done = subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode == 0:
        return []
    return [*(done.stdout + done.stderr).splitlines(), f"verify ended with {done.returncode}"]


def _save_matrices(folder):
    import numpy as np

    steps = np.diff(np.eye(90), axis=0)
    np.savetxt(folder / "steps.txt", steps.T @ steps, fmt="%d")
    np.savetxt(folder / "ones.txt", np.ones((90, 1)), fmt="%d")
    np.savetxt(folder / "large.txt", np.diag([2, 2] + [0] * 318), fmt="%d")


def _environment(python):
    """One thread each, and mpmath without gmpy2, so that times compare."""
    path = str(ROOT) if python == sys.executable else ""
    return os.environ | {"PYTHONPATH": path, "OMP_NUM_THREADS": "1", "MPMATH_NOGMPY": "1"}


def _output(*command, **options):
    done = subprocess.run(command, capture_output=True, **options)
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))
    return done.stdout


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("revision")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--largest-order", type=int, default=240)
    given = parser.parse_args()
    pythons = installed(given.revision), sys.executable
    asked, problems = list(questions(given.seed, given.largest_order)), 0
    with ThreadPoolExecutor(2) as pool:
        before, after = pool.map(answers, pythons, [asked] * 2)
    for index, (question, old, new) in enumerate(zip(asked, before, after, strict=True)):
        if is_slower(old, new):  # perhaps only by a first import
            old, new = (answers(python, [question] * 2)[1] for python in pythons)
        for difference in differences(old, new):
            print(f"{index}. {question['name']}, digits {question['digits']}: {difference}")
            problems += 1
    for line in (failed := table_problems(pythons[0])):
        print(line)
    compared = sum("values" in old for old in before)
    print(
        f"{len(asked)} questions, {compared} answered by {given.revision}, {problems} differences"
    )
    print(f"Its {len(TABLES)} tables {'FAIL' if failed else 'pass'} verify")
    sys.exit(bool(problems or failed) or 2 * compared < len(asked))


if __name__ == "__main__":
    main()
