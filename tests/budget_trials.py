"""How well `calibrate` does within a store whose reference was run in every case.

Each trial keeps the cases that a budget would choose under another seed:
`python -m tests.budget_trials STORE [BUDGET [TRIALS [REFERENCE]]]`.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

import quakewall
from quakewall import Status
from quakewall.results.replay import stored_plan
from quakewall.results.statistics import calibrate, summarize
from quakewall.results.statistics.cases.selection import reference_variable
from quakewall.results.statistics.comparison import other_methods
from quakewall.studies.plan.budget import within_budgets


def as_budgeted(results, plan, reference, budget, seed):
    stages = [
        replace(each, step=replace(each.step, budget=budget)) if reference in each.dtypes else each
        for each in plan.stages
    ]
    [stage] = (each for each in within_budgets(stages, plan.variables, seed) if reference in each.dtypes)
    run = np.zeros(results[reference].shape, bool)
    run[tuple(stage.chosen.places.T)] = True
    few = results[reference].where(run).assign_attrs(results[reference].attrs, cases_run=budget)
    return results.assign({reference: few, stage.status: results[stage.status].where(run, Status.NOT_CHOSEN)})


def trials(store, budget=100, count=100, reference=None):
    """By quick method, the percentages of trials that come near the whole study, or whose limits hold it."""
    whole = quakewall.open_results(store)
    plan, reference = stored_plan(whole), reference or reference_variable(whole)
    whole = whole[[name for name, data in whole.items() if data.size < 10**6]].load()
    limit = summarize(whole, reference, quantiles=0.9)["quantiles"].max().item()
    truth, rows = summarize(whole, reference, limits=limit), {}
    for seed in range(count):
        few = as_budgeted(whole, plan, reference, budget, seed)
        found = {
            name: calibrate(few, name, reference=reference, limits=limit)
            for name in other_methods(whole, reference)
        }
        found["the budget alone"] = summarize(few, reference, limits=limit)
        for name, each in found.items():
            ratio = (each["quantiles"] / truth["quantiles"]).sel(quantile=0.84)
            row = {"84 % within 15 %": (abs(ratio - 1) <= 0.15).mean(), "its mean ratio": ratio.mean()}
            for kind in ("_budget", "") * ("reference" in each.attrs):
                for key, labels in (("quantiles", ("50", "84", "95")), ("exceedance", ("P",))):
                    held = (each[f"{key}{kind}_low"] <= truth[key]) & (
                        truth[key] <= each[f"{key}{kind}_high"]
                    )
                    row |= {f"{label}{kind}": held[..., i].mean() for i, label in enumerate(labels)}
            rows[name, seed] = {key: 100 * float(value) for key, value in row.items()}
    return pd.DataFrame.from_dict(rows, orient="index").groupby(level=0).mean()


if __name__ == "__main__":
    store, *numbers = sys.argv[1:4]
    print(trials(store, *map(int, numbers), *sys.argv[4:]).round(1).to_string())
