"""Stating problems."""

import ast
import inspect
import math
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hjbkit


def mean_of(claims):
    return hjbkit.classical(claim_rate=1, premium="E(Y)", claims=claims).parameters["premium"]


@pytest.mark.parametrize(
    "claims",
    [
        [1, 2, 6],
        (1.0, 2.0, 6.0),
        np.array([1, 2, 6], dtype=np.int32),
        np.array([6, 0, 2, 0, 1], dtype=np.float32)[::-2],
        pd.Series([1, 2, 6], index=[7, 8, 9], dtype="Int64"),
        pd.DataFrame({"Loss": [1, 2, 6]}),
        hjbkit.exponential(rate=1 / 3),
        hjbkit.gamma(2, 1, shift=1),
        hjbkit.lognormal("log(3) - 0.5", 1),
        hjbkit.weibull(0.5, 1.5),
        hjbkit.lomax(2, 3),
        hjbkit.pareto(3, min=2),
        hjbkit.uniform(np.float32(2), np.int64(4)),
        hjbkit.discrete(np.array([1, 7]), pd.Series([2, 1])),
        hjbkit.mixture([hjbkit.exponential(2), hjbkit.exponential(4)], [1, 1]),
    ],
)
def test_claims_come_in_many_forms(claims):
    assert mean_of(claims) == pytest.approx(3, rel=1e-13)


def test_claims_come_from_files(tmp_path):
    path = tmp_path / 'Schäden "2024" 🔥.csv'
    path.write_text("Loss\n1\n2\n6\n")
    assert mean_of(path) == mean_of(str(path)) == pytest.approx(3)
    path.write_text("Fire;Motor\n1;2,5\n2;3,5\n")
    assert mean_of(hjbkit.data_file(path, "Motor", decimal=",")) == 3


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ([1, 2, -3], "index 2 is -3"),
        (np.array([1, np.nan]), "index 1 is NaN"),
        ([1, None], "index 1 is NaN"),
        (pd.Series([1, None], dtype="Int64"), "index 1 is NaN"),
        (pd.Series([1, pd.NA], dtype=object), "index 1 is NaN"),
        (np.ma.masked_equal([1, 999], 999), "index 1 is NaN"),
        ([], "no values"),
        (5, "single number"),
        (np.ones((3, 2)), "shape (3, 2)"),
        (["1,5", "2"], "must be numbers"),
        (pd.Series([True, False]), "must be numbers"),
        (pd.to_datetime(["2024-01-01"]), "must be numbers"),
        (hjbkit.normal(1, 1), "negative"),
    ],
)
def test_bad_claims_are_refused(claims, words):
    with pytest.raises(hjbkit.InputError, match=re.escape(words)) as caught:
        mean_of(claims)
    assert caught.value.place.startswith("claims")


def test_each_model_has_a_function_with_its_parameters():
    def known(text):
        with pytest.raises(hjbkit.InputError) as caught:
            hjbkit.loads(text, qqqqq=1)
        return re.search("known here: (.*)", str(caught.value))[1].split(", ")

    for model in known("model = 'qqqqq'"):
        arguments = inspect.signature(getattr(hjbkit, model.replace("-", "_"))).parameters
        assert set(arguments) - {"claims"} == set(known(f"model = '{model}'")), model


def test_an_own_problem_takes_the_tables_of_a_file():
    problem = hjbkit.Problem(
        parameters={"λ": 2, "c": "1.5*λ*E(Y)"},
        random={"Y": [1, 3], "Z": hjbkit.normal(0, 1)},
        state={"x": (0, math.inf), "n": {"integers": [0, 1]}},
        control={"b": [0, "x"]},
        jump={"N": {"rate": "λ"}},
        impulse={"switch": {"to": {"n": "1 - n"}, "payoff": 0.1}},
        dynamics={"dx": "c*dt + (Z - min(Y, b))*dN"},
        minimize={"exit": 1, "horizon": 3},
    )
    assert (problem.states, problem.controls, problem.horizon) == (("x", "n"), ("b",), 3)
    assert problem.parameters == {"λ": 2, "c": 6}
    assert problem.replace({"random.Y": hjbkit.exponential(1)}, λ=4).parameters["c"] == 6
    assert problem.replace({"random.Y": [10]}).parameters["c"] == 30
    assert problem.parameters["c"] == 6


def test_errors_are_those_of_the_command(tmp_path):
    path = tmp_path / "p.toml"
    path.write_text('[parameters]\nsigma = 1\n[state]\nx = [0, 1]\n[dynamics]\ndx = "sigam*dW"\n')
    with pytest.raises(ValueError, match=r"p.toml:6:7: dynamics.dx: .* did you mean `sigma`\?"):
        hjbkit.load(path)
    with pytest.raises(hjbkit.InputError, match="minimize.exit: write a formula as text"):
        hjbkit.Problem(state={"x": [0, 1]}, dynamics={"dx": "dW"}, minimize={"exit": lambda x: x})


def test_text_stays_text_in_jupyter(classical):
    assert "<b>" not in classical.replace(title="<b>")._repr_html_()


def test_numpy_is_the_only_package_imported():
    code = "import sys, hjbkit; print(sorted({'pandas', 'matplotlib', 'dask'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_the_stub_matches_the_native_module():
    def check(stub, native):
        for node in stub.body:
            if isinstance(node, ast.FunctionDef) and node.name != "__new__":
                signature = inspect.signature(getattr(native, node.name))
                assert [argument.arg for argument in node.args.args] == list(signature.parameters), node.name
            elif isinstance(node, ast.ClassDef):
                check(node, getattr(native, node.name))
        names = {
            getattr(node, "name", None) or getattr(node, "target", ast.Name("_")).id for node in stub.body
        }
        assert {name for name in names if name[0] != "_"} == {name for name in dir(native) if name[0] != "_"}

    check(ast.parse(Path(hjbkit.__file__).with_name("_native.pyi").read_text()), hjbkit._native)
