"""The spread of a closed loop's figures over the seeds of an ensemble."""

from collections.abc import Sequence

import pandas as pd

COLUMNS = ["item", "quantity", "mean", "std", "min", "max", "members", "unit", "published"]
_LABELS = ["unit", "published"]


def pooled(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Mean, sample standard deviation and range of every number in the members' tables.

    The first column of a table names its rows. `members` counts the seeds that gave a number there.
    """
    numbers = pd.concat([_numbers(table) for table in tables]).dropna(subset="value")
    groups = numbers.groupby(["item", "repeat", "quantity"], sort=False)
    statistics = groups["value"].agg(mean="mean", std="std", min="min", max="max", members="count")
    return statistics.join(groups[_LABELS].first()).reset_index()[COLUMNS]


def _numbers(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each cell that may hold a result."""
    item = table.iloc[:, 0]
    names = table.reindex(columns=_LABELS).assign(item=item, repeat=item.groupby(item).cumcount())
    results = table.iloc[:, 1:].drop(columns=[*_LABELS, "note"], errors="ignore")
    return pd.concat(
        names.assign(quantity=name, value=pd.to_numeric(column, errors="coerce"))
        for name, column in results.select_dtypes(exclude=["bool", "datetime"]).items()
    ).sort_index(kind="stable")
