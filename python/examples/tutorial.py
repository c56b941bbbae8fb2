"""The code of the book's Python tutorial. It writes its files to the working directory."""

# ANCHOR: model
import numpy as np

import hjbkit

claims = np.random.default_rng(1).lognormal(mean=1.0, sigma=0.8, size=300)
problem = hjbkit.dynamic_xl(claims=claims, claim_rate=80, loading=0.15, reinsurer_loading=0.25)
solution = problem.solve(target=0.005)

print(solution.value(50), "±", solution.error(50))  # the ruin probability at a reserve of 50
print(solution.policy(50)["retention"])
print(solution.facts["required_reserve"])
# ANCHOR_END: model

# ANCHOR: output
print(solution.to_frame(np.linspace(0, 100, 6)))
solution.plot(x=(0, 100)).savefig("reinsurance.png")
solution.report("reinsurance.html")
# ANCHOR_END: output

# ANCHOR: own
dividends = hjbkit.Problem(
    parameters={"mu": 1, "sigma": 2, "delta": 0.1},
    state={"x": [0, np.inf]},
    control={"a": [0, 1], "D": {"singular": True, "payoff": 1}},
    dynamics={"dx": "a*(mu*dt + sigma*dW) - dD"},
    maximize={"discount": "delta", "exit": 0},
)
best = dividends.solve(at=[1, 10])
print(best.switch_points)  # where reinsurance ends, and where dividends begin
print(best.action([1, 10]))
print(dividends.replace(sigma=1).solve(at=1).value(1))
# ANCHOR_END: own

# ANCHOR: simulate
print(problem.simulate(50, paths=10_000))
print(problem.simulate(50, paths=10_000, policy={"retention": "min(x, 10)"}))
# ANCHOR_END: simulate

# ANCHOR: sweep
sweep = problem.sweep({"reinsurer_loading": [0.2, 0.25, 0.3]}, at=50, tol=1e-4)
print(sweep.to_frame()[["reinsurer_loading", "value", "retention"]])
# ANCHOR_END: sweep
