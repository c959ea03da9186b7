"""How far an order or a step is: by its status, its flags and its quantities."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from greenshop.data.erp.account import mapping_advice, setting_advice
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.rows import Row
from greenshop.data.tables.cells import NO, YES, names_of

Amount = int | Fraction

_STATES = {
    "finished": "closed|completed?|finished|done|cancel(l?ed)?|deleted|void|shipped|delivered"
    "|invoiced|ended|skipped|to close|reported as finished|(technically|fully) co(mplete|nfirm).*"
    "|abgeschlossen|erledigt|fertig|storniert|beendet|(ruck|fertig) ?gemeldet|termine|annule"
    r"|terminad[oa]|cerrad[oa]|.*\b(teco|clsd|dlfl|dlt|dlv|cnf|tabg|rue?ck|abgs|glft|lo(vm|kz))\b.*",
    "held": r"(on )?hold|held|stopped|blocked|suspended|paused|gesperrt|.*\b(lkd|sper)\b.*",
    "open": "|open|new|created|draft|(firm )?planned|firm|simulated|estimated|proposed|approved"
    "|(un)?released|(un)?scheduled|confirmed|certified|submitted|pending|ready|queued?|to ?do|late"
    "|overdue|active|started|running|setup|wip|(work )?(in )?pro(gress|cess|duction)|waiting.*"
    "|(not|part(ly|ial|ially)?)( .+)?|incomplete|material transferred|offen|neu|angelegt|geplant"
    "|freigegeben|begonnen|gestartet|in (arbeit|bearbeitung)|teil.+|ouvert|en cours|abiert[oa]"
    r"|.*\b(rel|crtd|prel|prt|pcnf|pdlv|dspt|frei|erof|druc|true?c|tfre|tgli)\b.*",
}


class Progress(NamedTuple):
    """The pieces that an order or a step is for, and those that are done and open, if given."""

    ordered: Amount | None = None
    done: Amount = 0
    open: Amount | None = None

    def of(self, order: "Progress") -> tuple[Amount, Amount]:
        """A step's pieces in all, and those left. What the order has delivered has passed it."""
        ordered = self.ordered or order.ordered or 0
        left = max(0, ordered - max(self.done, order.done))
        if self.open is not None:
            left = min(left, self.open) if self.done else self.open
        return ordered, left


def progress_in(row: Row) -> Progress:
    done = row.amount("done quantity") or 0
    return Progress(row.amount("step quantity"), done, row.amount("open quantity"))


@lru_cache(maxsize=1024)
def state_of(status: str) -> str | None:
    words = words_of(status[:200])
    return next((state for state, known in _STATES.items() if re.fullmatch(known, words)), None)


def is_finished(row: Row) -> bool:
    by_status = has_finished_status(row, "status") or has_finished_status(row, "step status")
    return by_status or any(_is_flagged(row, column) for column in row.table.flags)


def has_finished_status(row: Row, column: str) -> bool:
    if not (text := row.text(column)):
        return False
    account = row.table.account
    told = (s for s in ("finished", "open") if text in names_of(account.stated.get(s, "")))
    state = state_of(text) if column == "status" or words_of(text) != "confirmed" else None
    if (state := next(told, state)) is None:
        cures = f'{setting_advice("finished", text)}; or --set "open={text}"'
        cause = f"the status {text!r} in {row.table.label(column)!r} is unknown: {cures}; or "
        cause += mapping_advice(row.table.label(column), "ignore")
        account.faults.add(f"sheet {row.table.grid.name}", cause)
    if state == "held":
        account.doubt("what is on hold is planned, so delete it if it will not run", str(row))
    return state == "finished"


def _is_flagged(row: Row, column: str) -> bool:
    """By yes, or by the date on which it ended."""
    text = row.text(column).lower().removesuffix("%").strip()
    if not text or text in YES | NO:
        return text in YES
    if re.fullmatch(r"\d{1,4}([.,]\d+)?", text):
        advice = mapping_advice(row.table.label(column), "done quantity")
        row.complain(column, f"must be yes, no or a date; if it counts pieces, give {advice}")
        return False
    if state := state_of(text):
        return state == "finished"
    return not re.fullmatch(r"[0./: -]+|.*\b(1753|1899|1900|2999|9999)\b.*", text)
