"""What users stored with an earlier release still opens."""

import pickle
import subprocess
import sys
from pathlib import Path

STORED = Path(__file__).parents[1] / "stored" / "results_1.pickle"


def test_pickled_results_open_whole():
    refuted, checked, report, error = pickle.loads(STORED.read_bytes())
    assert (refuted.counterexample.at, refuted.repair.where) == ({"x": -1}, "real x; x >= 0")
    assert "**refuted**" in refuted._repr_markdown_()
    assert (checked.verdict, ("1/2",) in checked.evidence.points) == ("checked", True)
    assert (report.holds, report[1].repair.change) == (False, "the right side is halved")
    assert str(error) == "a cause"


def test_they_open_where_derivify_has_not_been_imported():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)[0].verdict)"
    done = subprocess.run(
        [sys.executable, "-c", script], input=STORED.read_bytes(), capture_output=True, check=True
    )
    assert done.stdout == b"refuted\n"
