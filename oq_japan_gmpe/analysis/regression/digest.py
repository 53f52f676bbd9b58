"""Holds back what a run would say on its way, and picks out what changed its result most."""

import contextlib
import logging
import warnings
from collections.abc import Iterator

from oq_japan_gmpe.account import Account
from oq_japan_gmpe.errors import ModelWarning
from oq_japan_gmpe.progress import log

#: Ours: how many of the account's lines are shown
MOST_LINES = 5


@contextlib.contextmanager
def held_back() -> Iterator[list[warnings.WarningMessage]]:
    """Only progress is shown. If the run fails, its warnings come out, as they may explain why."""

    def is_progress(record: logging.LogRecord) -> bool:
        return record.module == "progress"

    log.addFilter(is_progress)
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield caught
    except Exception:
        for one in caught:
            warnings.showwarning(one.message, one.category, one.filename, one.lineno)
        raise
    finally:
        log.removeFilter(is_progress)


def add_warnings(account: Account, caught: list[warnings.WarningMessage]) -> None:
    """
    Put in the account those that it lacks. What a model says of itself is only ``noted``, unless
    it is about its sigma, on which the scores depend.
    """
    said = set(account.lines())
    for one in caught:
        if (message := str(one.message)) not in said:
            is_minor = issubclass(one.category, ModelWarning) and "sigma_log10" not in message
            account.state("noted" if is_minor else "warned", message)


def weightiest(account: Account) -> tuple[list[str], list[str]]:
    """
    The warnings, with the doubts that concern no rows in particular; and the lines that touched
    most rows, among those that can move a score. Rows that a model or a gap cost come first.
    """
    table = account.table().assign(line=account.lines())
    action, detail = table["action"], table["detail"]
    doubts = table[action.isin(["warned", "assumed"]) & table["rows"].isna()]
    is_loss = (action == "dropped") & detail.str.contains("^for |a flag spoils")
    moves = (
        action.isin(["dropped", "assumed", "converted", "replaced"])
        | ((action == "filled") & detail.str.contains("as set|point source"))
        | ((action == "kept") & detail.str.startswith("beyond"))
    )
    table = table.assign(is_loss=is_loss, is_chosen=(action == "dropped") & ~is_loss)
    ranked = table[moves & table["rows"].notna()].sort_values(
        ["is_chosen", "rows"], ascending=[True, False], kind="stable"
    )
    ranked = ranked.drop_duplicates("detail")
    first = ranked[ranked["is_loss"]].head(2)
    lines = [*first["line"], *ranked["line"].drop(first.index)][:MOST_LINES]
    texts = doubts["detail"].where(doubts["action"] == "warned", doubts["line"])
    return list(texts), lines
