"""The named models. Every number may also be a formula in the other parameters."""

from __future__ import annotations

from ._distributions import Formula
from ._problem import Problem
from ._tables import Law


def _model(name: str, arguments: dict[str, object]) -> Problem:
    parameters = {key: value for key, value in arguments.items() if key != "claims"}
    return Problem._from_tables({"model": name, "parameters": parameters, "claims": arguments.get("claims")})


def classical(
    *, claims: Law, claim_rate: Formula, premium: Formula | None = None, loading: Formula | None = None
) -> Problem:
    """The probability of ruin without any control (Cramér and Lundberg).

    Args:
        claims: A distribution, the path of a data file, or observed claims as a list, array or Series.
        claim_rate: The number of claims per unit of time.
        premium: The premium income per unit of time. Give this or ``loading``.
        loading: The premium's excess over the expected claims, as a share of them.
    """
    return _model("classical", locals())


def dynamic_xl(
    *,
    claims: Law,
    claim_rate: Formula,
    reinsurer_loading: Formula,
    premium: Formula | None = None,
    loading: Formula | None = None,
) -> Problem:
    """Excess-of-loss reinsurance whose ``retention`` follows the reserve (Hipp and Vogt).

    ``reinsurer_loading`` is the cost of cover in excess of the claims ceded, as a share of them. The other
    arguments are those of ``classical``.
    """
    return _model("dynamic-xl", locals())


def invest_reinsure(
    *,
    claims: Law,
    claim_rate: Formula,
    premium: Formula | None = None,
    loading: Formula | None = None,
    reinsurer_loading: Formula | None = None,
    reinsurance_premium: Formula | None = None,
    asset_return: Formula | None = None,
    asset_volatility: Formula | None = None,
) -> Problem:
    """A quota share ``retention`` and an ``investment`` in a risky asset (Schmidli).

    Leave out the asset, or the cost of cover, to do without that control. ``reinsurance_premium`` is the cost
    per unit of time as a formula in ``retention``, in place of ``reinsurer_loading``. The other arguments are
    those of ``dynamic_xl``.
    """
    return _model("invest-reinsure", locals())


def cat_bond(*, theta: Formula, mu: Formula, nu: Formula, rho: Formula, sigma1: Formula) -> Problem:
    """Reinsurance ``alpha`` and catastrophe bonds ``beta`` in the diffusion limit (Bäuerle).

    Args:
        theta: What ceding everything would lose per unit of time.
        mu: The reinsurer's margin per unit of volatility.
        nu: The bonds' margin per unit of volatility.
        rho: The correlation of the bonds' payments with the claims.
        sigma1: The volatility of the claims.
    """
    return _model("cat-bond", locals())


def cat_bond_claims(
    *,
    claims: Law,
    claim_rate: Formula,
    reinsurer_loading: Formula,
    bond_loading: Formula,
    bond_payment: Formula,
    trigger: Formula,
    premium: Formula | None = None,
    loading: Formula | None = None,
    scaling: Formula | None = None,
) -> Problem:
    """A quota share ``retention`` and catastrophe ``bonds``, from the claims themselves (Bäuerle).

    The arguments are those of ``dynamic_xl``, and these:

    Args:
        bond_loading: A bond's cost in excess of its expected payments, as a share of them.
        bond_payment: What one bond pays when it is triggered.
        trigger: The probability that a claim triggers the bonds, as a formula in its size ``Y``.
        scaling: 1, the default, for the portfolio itself, up to ``inf`` for its diffusion limit.
    """
    return _model("cat-bond-claims", locals())


def invested_xl(
    *,
    claims: Law,
    claim_rate: Formula,
    reinsurer_loading: Formula,
    asset_return: Formula,
    asset_volatility: Formula | None = None,
    premium: Formula | None = None,
    loading: Formula | None = None,
) -> Problem:
    """An excess-of-loss ``retention`` in the diffusion limit, with the reserve invested (Meng and Zhang).

    The reserve earns ``asset_return``, with ``asset_volatility``, which is 0 by default. The other arguments
    are those of ``dynamic_xl``.
    """
    return _model("invested-xl", locals())


def worst_case(
    *,
    premium: Formula,
    claim_size: Formula,
    max_claims: Formula,
    horizon: Formula,
    reinsurer_loading: Formula,
    utility: Formula | None = None,
    initial_reserve: Formula | None = None,
    claim_rate: Formula | None = None,
) -> Problem:
    """The share ``ceded`` that is best against the worst claim times (Korn, Menkens and Steffensen).

    Args:
        premium: The premium income per unit of time.
        claim_size: The largest size of a claim.
        max_claims: The largest number of claims before the horizon.
        horizon: The time at which the policies end.
        reinsurer_loading: The cost of cover in excess of the premium ceded, as a share of it.
        utility: An increasing formula in the final reserve ``x``; ``x`` by default.
        initial_reserve: The reserve at time 0, for the fact ``zero_lines``.
        claim_rate: The number of Poisson claims per unit of time, for the fact ``ruin_probability``.
    """
    return _model("worst-case", locals())
