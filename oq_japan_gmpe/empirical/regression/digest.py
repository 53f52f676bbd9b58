"""Picks out the notes that changed a ranking most."""

from oq_japan_gmpe.notes import Account, Note

#: Ours: how many notes are shown, and how many of those are kept for rows that were lost
MOST_NOTES, _LOSSES_FIRST = 5, 2

#: The rows that a model's range or a gap cost, as against those that the user left out
_LOSSES = ("beyond_data_dropped", "lacking_for_ranking", "flagged_dropped")

#: The actions and the codes of the notes that can move a score
_MOVES = (
    *("dropped", "assumed", "converted", "replaced"),
    *("filled_as_set", "filled_as_point_source", "beyond_data_kept", "beyond_quoted_data"),
)


def weightiest(account: Account) -> list[Note]:
    """The notes that touched most rows, among those that can move a score. Losses come first."""

    def order(one: Note) -> tuple[bool, int]:
        return one.action == "dropped" and one.code not in _LOSSES, -(one.rows or 0)

    by_fact: dict[str, Note] = {}
    for one in sorted((one for one in account.having(*_MOVES) if one.rows), key=order):
        by_fact.setdefault(f"{one.code} {one.values}", one)
    losses = [one for one in by_fact.values() if one.code in _LOSSES][:_LOSSES_FIRST]
    return [*losses, *(one for one in by_fact.values() if one not in losses)][:MOST_NOTES]
