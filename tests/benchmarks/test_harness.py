import sys

import numpy as np
import pytest

from benchmarks.__main__ import table
from benchmarks.harness import Row, Timing, command, compare, in_child

OURS = Timing(np.ones(3), 2.0)


@pytest.mark.parametrize("answer", [np.array([1, 1, 1.01]), np.full(3, np.nan), np.ones(1)])
def test_a_peer_with_another_answer_is_not_timed(answer):
    with pytest.raises(AssertionError):
        compare("job", OURS, "peer", lambda: answer)


def test_an_absent_peer_is_named():
    row = compare("job", OURS, "peer", pytest.fail, needs="no_such_module")
    assert row.ratio is None
    assert "peer is not installed" in table([row])


def test_the_ratio_is_their_cost_over_ours():
    assert "| a | 2 s | b | 5 s | 2.5× |" in table([Row("a", 2, "b", 5)])


def test_a_childs_peak_is_its_own():
    held_here = np.ones(40_000_000)
    assert in_child(abs, -1).peak_gb < held_here.nbytes / 1e9


def test_a_commands_peak_includes_its_children():
    child = "import time; held = b'1' * 200_000_000; time.sleep(1.5)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    assert command([sys.executable, "-c", parent]).peak_gb > 0.2


def test_a_failing_command_shows_its_output():
    with pytest.raises(RuntimeError, match="the cause"):
        command([sys.executable, "-c", "raise SystemExit('the ' + 'cause')"])
