"""Solving, and reading a solution."""

import math
import os
import signal
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import hjbkit


def test_numbers_give_numbers_and_arrays_give_arrays(classical):
    solution = classical.solve(tol=1e-8)
    assert isinstance(solution.value(5), float) and solution.value(x=5) == solution.value(5)
    x = np.arange(1200).reshape(3, 400).T // 100
    values, errors = solution.value(x), solution.error(x)
    assert values.shape == x.shape and solution.value([]).shape == (0,)
    assert np.all(np.abs(values - 0.8 * np.exp(-x / 5)) <= errors) and np.all(errors <= 1.01e-8 * values)
    assert solution.facts["lundberg_exponent"] == pytest.approx(0.2)


def test_a_point_far_from_those_solved_for_is_solved_for():
    problem = hjbkit.classical(claim_rate=1, loading=0.25, claims=hjbkit.lomax(3, 2))
    near, far = problem.solve(at=1), 300
    value, error = near.value_with_error(far)
    assert error > 1e-6 * value
    assert near.value([1, far])[1] == pytest.approx(problem.solve(at=far, tol=1e-7).value(far), rel=1.2e-6)
    assert near.value_with_error(far) == (value, error)


def test_a_missed_tolerance_raises_with_the_best_solution(examples):
    problem = hjbkit.load(examples / "american-put.toml")
    with pytest.raises(hjbkit.ToleranceError, match="not reached") as caught:
        problem.solve(at=40, tol=1e-12, memory_limit=1_000_000)
    best, reference = caught.value.result, problem.solve(at=40)
    assert best.status == "tolerance_not_reached"
    assert abs(best.value(40) - reference.value(40)) <= best.error(40) + reference.error(40)


def test_a_point_that_cannot_be_resolved_raises_unless_an_absolute_error_will_do():
    # The value is x^3 - 1/8, so no relative tolerance can hold at 1/2.
    problem = hjbkit.Problem(
        state={"x": [0, 1]},
        dynamics={"dx": "sqrt(2 + sin(x))*dW"},
        minimize={"running": "-3*x*(2 + sin(x))", "exit": "x^3 - 1/8"},
    )
    solution = problem.solve(at=0.9, memory_limit=5_000_000)
    with pytest.raises(hjbkit.ToleranceError, match="1 of 2 points") as caught:
        solution.value([0.5, 0.9], atol=0)
    values, errors = caught.value.result
    assert np.all(np.abs(values - [0, 0.604]) <= errors)
    assert abs(solution.value(0.5)) <= 1e-8 * 0.605


def test_policy_and_switch_points_are_those_of_the_paper():
    problem = hjbkit.dynamic_xl(
        claim_rate=1, premium=1.5, reinsurer_loading=0.7, claims=hjbkit.exponential(1)
    )
    solution = problem.solve(target=0.005)
    assert solution.policy([0.2, 0.5, 1])["retention"] == pytest.approx([math.inf, 0.5, 0.6004], rel=1e-3)
    assert solution.switch_points[:2] == pytest.approx([0.3755, 0.798], rel=2e-3)
    assert solution.value(solution.facts["required_reserve"]) == pytest.approx(0.005, rel=1e-5)


def test_controls_are_nan_where_another_action_is_taken(dividends):
    frame = dividends.solve().to_frame([0.1, 50])
    assert list(frame.columns) == ["x", "value", "error", "action", "a"]
    assert list(frame["action"]) == ["continue", "D"]
    assert 0 < frame["a"][0] < 1 and math.isnan(frame["a"][1])


def test_coordinates_broadcast_and_go_by_name():
    problem = hjbkit.Problem(
        state={"x": [-math.inf, math.inf], "n": {"integers": [1, 2]}},
        dynamics={"dx": "n*dW", "dn": 0},
        minimize={"horizon": 1, "terminal": "x^2 + 1"},
    )
    solution = problem.solve(at=[{"x": [0, 1], "n": 2}, "t=0.5,x=1,n=1"], tol=1e-4)
    assert solution.to_frame()[["t", "x", "n"]].to_numpy().tolist() == [[0, 0, 2], [0, 1, 2], [0.5, 1, 1]]
    assert solution.value([[0], [1]], n=[1, 2], t=0.5) == pytest.approx(
        np.array([[1.5, 3], [2.5, 4]]), rel=1e-4
    )
    for states, named, words in [
        ((1,), {}, "each of x, n"),
        ((1, 1), {"x": 1}, "each of x, n"),
        ((1, 1, 1), {}, "each of x, n"),
        (([1, 2, 3], [1, 2]), {}, "broadcast"),
        ((np.zeros(1000), 3), {}, "outside the range"),
        ((math.nan, 1), {}, "outside the range"),
    ]:
        with pytest.raises(hjbkit.InputError, match=words):
            solution.value(*states, **named)


def test_plots_show_the_solution(classical, dividends):
    x, values = classical.solve().plot(x=(0, 10)).axes[0].lines[0].get_data()
    assert (x[0], x[-1]) == (0, 10) and values == pytest.approx(0.8 * np.exp(-x / 5), rel=1e-4)
    assert [axes.get_ylabel() for axes in dividends.solve().plot().axes] == ["value", "a", "action"]
    game = hjbkit.worst_case(premium=1, claim_size=1, max_claims=4, horizon=4, reinsurer_loading=0.1)
    assert [axes.get_ylabel() for axes in game.solve().plot().axes] == ["value", "ceded"]
    plt.close("all")


def test_displays_and_reports_keep_text_as_text(examples, tmp_path):
    solution = hjbkit.load(examples / "reinsurance.toml", title="<b>Ours</b>").solve(at=500)
    solution.report(tmp_path / "report.html")
    for page in (solution._repr_html_(), (tmp_path / "report.html").read_text()):
        assert "&lt;b&gt;Ours" in page and "<b>Ours" not in page and "retention" in page
    assert "ruin probability" in str(solution)


def test_a_report_does_not_replace_an_input(tmp_path):
    path = tmp_path / "claims.csv"
    path.write_text("Loss\n1\n2\n")
    with pytest.raises(hjbkit.InputError, match="is an input"):
        hjbkit.classical(claim_rate=1, loading=0.2, claims=path).solve().report(path)
    assert path.read_text() == "Loss\n1\n2\n"


def test_a_report_that_cannot_be_written_names_its_path(classical: hjbkit.Problem) -> None:
    with pytest.raises(FileNotFoundError, match="no-such-folder"):
        classical.solve(at=1).report("no-such-folder/report.html")


def test_a_simulation_follows_the_policy_given():
    problem = hjbkit.dynamic_xl(
        claim_rate=1, loading=0.25, reinsurer_loading=0.5, claims=hjbkit.exponential(1)
    )
    without_cover = problem.simulate(5, paths=5000, seed=3, policy={"retention": math.inf})
    assert abs(without_cover.estimate - 0.8 / math.e) < 4 * without_cover.standard_error < 0.03
    assert (without_cover.paths, without_cover.value) == (5000, None)
    assert (
        problem.simulate(5, paths=5e3, seed=3, policy={"retention": "inf"}).estimate == without_cover.estimate
    )
    with pytest.raises(hjbkit.InputError, match="paths"):
        problem.simulate(5, paths=-1)


# The thread can print only once the work, which would take long, has released the GIL.
ENDLESS = """
import signal, sys, threading, hjbkit
signal.signal(signal.SIGINT, signal.default_int_handler)
problem = hjbkit.load(sys.argv[1])
cube = hjbkit.Problem(
    state={name: [-1, 1] for name in "xyz"},
    control={"u": [-1, 1]},
    dynamics={"dx": "u*dt + dW1", "dy": "dW2", "dz": "dW3"},
    minimize={"running": 1, "exit": 0},
)
threading.Timer(0.2, print, ["running"], {"flush": True}).start()
try:
    %s
except KeyboardInterrupt:
    print("stopped, then", problem.solve(at=40, tol=1e-2).status)
"""


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize(
    "work",
    [
        "cube.solve(at=[0, 0, 0], tol=1e-9)",
        "problem.sweep({'title': range(99999)}, at=40)",
        "problem.simulate(40, paths=10**9)",
    ],
)
def test_work_releases_the_gil_and_ends_on_ctrl_c(examples, work):
    command = [sys.executable, "-c", ENDLESS % work, examples / "american-put.toml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "running\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "stopped, then converged\n"
        finally:
            child.kill()
