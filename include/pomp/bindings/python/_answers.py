"""What a result can be asked. It is a data frame, and keeps the rest in its `attrs`."""

import json
from typing import Any, Optional

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._errors import InputError
from ._results import detail, detail_of_whole, required_detail


def is_posterior(result: pd.DataFrame) -> bool:
    return "posterior" in getattr(result, "attrs", {})


def states(result: Any) -> pd.DataFrame:
    """The filtered and smoothed quantiles of pfilter(states=True)."""
    return required_detail(result, "states", "ask with states=True")


def traces(result: pd.DataFrame) -> pd.DataFrame:
    """The log likelihood and the parameters at each iteration of a search, or the draws of a chain."""
    if is_posterior(result) and "traces" not in result.attrs:
        return result
    return required_detail(result, "traces", "only those of fit, mif2, profile, pmcmc and abc do")


def means(result: pd.DataFrame) -> pd.DataFrame:
    """The mean of each state before and after each observation, from pfilter(keep=True)."""
    return detail_of_whole(result, "means", "ask pfilter with keep=True")


def conditionals(result: pd.DataFrame) -> pd.DataFrame:
    """The log likelihood and the effective particles of each observation, from pfilter(keep=True)."""
    return detail_of_whole(result, "conditionals", "ask pfilter with keep=True")


def paths(result: pd.DataFrame) -> pd.DataFrame:
    """Paths of the states given all the data, from pfilter(keep=True, states=True)."""
    return detail_of_whole(result, "paths", "ask pfilter with keep=True and states=True")


def best_rows(result: pd.DataFrame) -> pd.DataFrame:
    """The rows of the best parameter set: one, or in a panel one for each unit, which is then the index."""
    if detail(result, "parameters") is None:
        raise InputError("this has no best estimate; only one result of pfilter, fit, mif2, profile or match does")
    if "loglik" not in result:
        raise InputError("this result has lost its column loglik")
    if "by" not in result.attrs:
        return result.iloc[[int(np.nanargmax(result["loglik"]))]]
    if "loglik.total" in result:
        result = result[result[".set"] == result[".set"].iloc[int(np.nanargmax(result["loglik.total"]))]]
    rows = result.set_index(result.columns[0])
    if not rows.index.is_unique:
        raise InputError("these rows are of several results, which have no `.set` to tell them by")
    return rows


def in_one_column(result: pd.DataFrame, columns: list[str], names: list[str]) -> pd.Series:
    """Those columns of the best rows, by these names. In a panel they are as rho[Leeds]."""
    rows = best_rows(result)
    if "by" in result.attrs:
        names = [f"{name}[{unit}]" for name in names for unit in rows.index]
    return pd.Series(rows[columns].to_numpy(dtype=float).ravel(order="F"), names)


def one_row_for_each_draw(rows: pd.DataFrame, variables: list[str]) -> pd.DataFrame:
    """A panel has a row for each draw and unit. This has one for each draw, with columns such as rho[Leeds]."""
    labels = rows.iloc[:, 0]
    if labels.value_counts().nunique() > 1:
        raise InputError("the units have different numbers of draws")
    table = rows[labels == labels.iloc[0]].copy()
    for variable in (name for name in variables if name not in rows):
        name, unit = variable[:-1].split("[", 1)
        own = rows[labels == (float(unit) if pd.api.types.is_numeric_dtype(labels) else unit)]
        if own.empty:
            raise InputError(f"the draws of {variable} are not among these rows")
        table[variable] = own[name].to_numpy()
    return table


def ordered_draws(result: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A row for each draw, in the order that they were made, and the names of the estimated parameters."""
    names = list(required_detail(result, "posterior", "only those of pmcmc and abc do")["variable"])
    table = traces(result)
    if ".chain" in table:
        table = table.sort_values([".chain", ".iteration"], kind="stable")
    return one_row_for_each_draw(table, names) if "by" in result.attrs else table, names


def weighted_draws(result: pd.DataFrame) -> tuple[pd.DataFrame, npt.NDArray[np.float64]]:
    table, names = ordered_draws(result)
    return table[names], table[".weight"].to_numpy() if ".weight" in table else np.ones(len(table))


def coef(result: pd.DataFrame) -> Any:
    """The best parameters as a Series, or in a panel a frame with a row for each unit. Of draws, their means."""
    if is_posterior(result):
        values, weights = weighted_draws(result)
        return pd.Series(np.average(values, axis=0, weights=weights), values.columns)
    best = best_rows(result)[list(required_detail(result, "parameters", "")["name"])]
    best.attrs = {}
    return best if "by" in result.attrs else best.iloc[0].rename(None)


def loglik(result: pd.DataFrame) -> float:
    """That of the best parameters, over all units."""
    return float(best_rows(result)["loglik"].sum(skipna=False))


def aic(result: pd.DataFrame) -> float:
    """Twice the estimated parameters, less twice the log likelihood. It is NaN if none were estimated."""
    if len(best_rows(result)) != json.loads(result.attrs["marks"])["units"]:
        raise InputError("the count of parameters holds only for all of a panel's units")
    return -2 * loglik(result) + 2 * float(required_detail(result, "counts", "")["df"][0])


def weighted_quantiles(values: Any, weights: npt.NDArray[np.float64], probabilities: list[float]) -> Any:
    if (weights == weights[0]).all():
        return np.quantile(values, probabilities)
    order = np.argsort(values)
    places = np.searchsorted(np.cumsum(weights[order]), np.array(probabilities) * weights.sum())
    return values[order][np.minimum(places, len(values) - 1)]


def found_intervals(result: pd.DataFrame) -> Optional[pd.DataFrame]:
    if "interval" in result.attrs:
        interval = detail_of_whole(result, "interval", "")
        return pd.DataFrame(
            {"lower": np.where(interval["lower.open"], -np.inf, interval["lower"]),
             "upper": np.where(interval["upper.open"], np.inf, interval["upper"])}, list(interval["parameter"]))
    names = [name.removesuffix(".lower") for name in best_rows(result) if name.endswith(".lower")]
    ends = {end: in_one_column(result, [f"{name}.{end}" for name in names], names) for end in ("lower", "upper")}
    return pd.DataFrame(ends) if names else None


def confint(result: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
    """The `lower` and `upper` end for each parameter of fit(intervals=True), profile, match, pmcmc or abc."""
    if is_posterior(result):
        values, weights = weighted_draws(result)
        tails = [(1 - level) / 2, (1 + level) / 2]
        rows = [weighted_quantiles(values[name].to_numpy(), weights, tails) for name in values]
        return pd.DataFrame(rows, values.columns, ["lower", "upper"])
    if level != 0.95:
        raise InputError("an interval from a likelihood has the level 0.95")
    found = found_intervals(result)
    if found is None:
        raise InputError("this result has no intervals; ask fit with intervals=True, or use profile")
    return found


def summary(result: pd.DataFrame) -> pd.DataFrame:
    """A row for each estimated parameter: its estimate and any interval, or the summary of its draws."""
    if is_posterior(result):
        return detail_of_whole(result, "posterior", "").set_index("variable")
    parameters = required_detail(result, "parameters", "use the frame's own describe")
    names = list(parameters["name"][parameters["estimated"] == 1])
    table = in_one_column(result, names, names).to_frame("estimate")
    ends = found_intervals(result)
    return table if ends is None else table.join(ends)


def draws(result: pd.DataFrame) -> dict[str, npt.NDArray[np.float64]]:
    """For each estimated parameter of pmcmc, an array of chain by draw, as arviz.from_dict takes them."""
    table, names = ordered_draws(result)
    if ".chain" not in table:
        raise InputError("only the result of pmcmc has chains; the draws of abc have a .weight each")
    chains = [chain for _, chain in table.groupby(".chain")]
    if len({len(chain) for chain in chains}) > 1:
        raise InputError("the chains have different numbers of draws; pick rows by .iteration or .chain")
    return {name: np.stack([chain[name].to_numpy() for chain in chains]) for name in names}
