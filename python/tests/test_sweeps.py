"""Sweeps, here and on executors."""

import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import hjbkit

VARY = {"claim_rate": [-1, 2], "loading": np.linspace(0.1, 0.2, 3)}


@pytest.fixture(params=["classical", "dynamic_xl"])
def problem(request, tmp_path):
    """Its claims file is gone, as it would be on another machine."""
    path = tmp_path / "claims.csv"
    np.savetxt(path, np.random.default_rng(1).lognormal(size=50), header="Loss", comments="")
    cover = {"reinsurer_loading": 0.3} if request.param == "dynamic_xl" else {}
    problem = getattr(hjbkit, request.param)(claims=path, claim_rate=1, loading=0.2, **cover)
    path.unlink()
    return problem


def assert_same(first, second):
    assert (first.rows, first.to_dict(), str(first)) == (second.rows, second.to_dict(), str(second))


def test_a_sweep_gives_the_closed_form_and_a_row_for_each_failure(classical, tmp_path):
    sweep = classical.sweep({"loading": [0.25, 1, "0/0"]}, at=[0, 2])
    frame = sweep.to_frame()
    assert list(frame["value"][:4]) == pytest.approx(
        [0.8, 0.8 * np.exp(-0.4), 0.5, 0.5 * np.exp(-1)], rel=1e-6
    )
    assert sweep.failures == 1 and "not a number" in frame["message"][4]
    sweep.report(tmp_path / "sweep.html")
    assert "<svg" in (tmp_path / "sweep.html").read_text() and "<table" in sweep._repr_html_()


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(1)])
@pytest.mark.parametrize(
    ("vary", "words"),
    [({"loadng": [1, 2]}, "did you mean `loading`"), ({"loading": []}, "empty"), ({"loading": 1}, "a list")],
)
def test_a_sweep_without_any_result_is_an_error(classical, executor, vary, words):
    with pytest.raises(hjbkit.InputError, match=words):
        classical.sweep(vary, executor=executor)


def test_threads_give_the_local_numbers_in_batches(classical):
    vary = {"loading": np.linspace(0.2, 1, 501)}
    with ThreadPoolExecutor(2) as executor:
        assert_same(
            classical.sweep(vary, at=1, tol=1e-3, executor=executor), classical.sweep(vary, at=1, tol=1e-3)
        )


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods()[:2])
def test_processes_give_the_local_numbers(problem, start):
    local = problem.sweep(VARY, tol=1e-4)
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as executor:
        assert_same(problem.sweep(VARY, tol=1e-4, executor=executor), local)
    assert_same(pickle.loads(pickle.dumps(local)), local)


def test_dask_gives_the_local_numbers(problem):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster) as client:
        local = problem.sweep(VARY, at=[1, 10], tol=1e-4)
        assert local.failures == 3
        for executor in (client, client.get_executor()):
            assert_same(problem.sweep(VARY, at=[1, 10], tol=1e-4, executor=executor), local)
        remote, here = client.submit(problem.solve, tol=1e-4).result(), problem.solve(tol=1e-4)
        assert (remote.to_dict(), remote.value(3.3)) == (here.to_dict(), here.value(3.3))
        with pytest.raises(hjbkit.InputError, match="outside the range") as caught:
            client.submit(problem.solve, at=-1).result()
        assert caught.value.place == "point"


def test_claims_may_be_varied_over_laws_and_files(classical: hjbkit.Problem, tmp_path: Path) -> None:
    path = tmp_path / "claims.csv"
    path.write_text("Loss\n2\n")
    rows = classical.sweep({"claims": [hjbkit.exponential(2), path]}, at=1).rows
    exact = [0.8 * math.exp(-0.1), 1 - 0.2 * math.exp(0.4)]
    assert [row["value"] for row in rows] == pytest.approx(exact, rel=1e-6)
    with pytest.raises(hjbkit.InputError, match="`replace`"):
        classical.sweep({"claims": [[1, 2], [3, 4]]})
