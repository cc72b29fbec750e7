import pytest

from precisecoga.tables import write_table


@pytest.fixture(scope="session")
def whole(tmp_path_factory):
    """Cases that mix both routes and hold one refusal, and their table from a single process.

    The slow rows come last, so that a run is still busy when its first rows are saved.
    """
    lines = ["label,function,shapes,scales,x", "first,sf,1,1,1e5000"]
    for k in range(2600):
        small = "1e-7" if k % 3 == 0 and k >= 2000 else "0.1"
        lines.append(f'"row\n{k}",cdf,{1 + k // 100} 2,1 {small},{1 + k % 37}')
    path = tmp_path_factory.mktemp("whole")
    (path / "cases.csv").write_text("\n".join(lines))
    assert write_table(path / "cases.csv", path / "out.csv") == (2601, 1)
    return (path / "cases.csv").read_bytes(), (path / "out.csv").read_bytes()


@pytest.fixture
def expected(folder, whole):
    (folder / "cases.csv").write_bytes(whole[0])
    (folder / "out.csv").write_text("an older table")
    return whole[1]
