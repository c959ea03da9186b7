"""Columns and sheets that are not read: harmless, a rule that is lacking, or a reason to stop."""

import re

from greenshop.data.erp.account import Account, listed, mapping_advice
from greenshop.data.erp.headings import IGNORE, Headings
from greenshop.data.erp.measures import split_measure, words_of
from greenshop.data.erp.progress import state_of
from greenshop.data.erp.tables import Table, best_table
from greenshop.data.erp.vocabulary import COLUMNS
from greenshop.data.tables.cells import NO, YES
from greenshop.data.tables.dates import readings
from greenshop.data.tables.grids import Grid

_HARMLESS = (
    r"price|costs?\b|kosten|preis|amount(?! (compl|done|made))|betrag|\b(eur|usd|gbp)\b|currency"
    r"|margin|burden|hour rate|\b(note|comment)s?\b"
    r"|weight|gewicht|length|width|height|stock|on hand|pack\w* (size|qty)|target|weekly off"
    r"|creat|modif|chang(ed|e date)|updated|printed|labou?r|personal(zeit)?\b|time ?(stamp|zone)"
    r"|\b(by|reason|desc\w*|text|name|colou?r|unit|uom|no|id|num|number|key)$"
    r"|ship to|province|payment|invoic|component|^min\w* order|spindle|surface|last service"
    r"|^(start|end)(ing)? time$"
)
_LACKING = {
    "transfer batches": ("routings", r"send ?ahead|overlap|(transfer|move) (q|batch|lot)|weiterg"),
    "split lots": ("routings", r"concurrent|split"),
    "setters": (
        "routings centres changeovers",
        r"setter|einrichter|set ?(up )?(crew|skill|operator)",
    ),
}
_OF_LOADS = r"(load|charge|oven|furnace) (size|qty|capacity|group)|max\w* (load|batch)"
_NUMBER, _DATE, _ANY = r"-?\d[\d.,:' ]*(%|[^\W\d]{0,4}(/\w+)?)", "date", ".*"
_HINTS = (
    (
        "routings centres shifts",
        r"efficien|utili[sz]|availab|fa[ck]tor|performance|speed|\boee\b|multipl|grad\b",
        _NUMBER,
        "efficiency",
    ),
    ("routings centres", r"cavit|\bnest|per cycle|at once|\bup$", _NUMBER, "cycle quantity"),
    (
        "routings centres changeovers",
        r"time|duration|zeit|dauer|takt|\bstd\b|standard|\bvg[ew]|delay|\blag\b|offset|dwell",
        _NUMBER,
        "setup|run|wait",
    ),
    (
        "orders routings",
        r"qty|quantit|menge|pieces|\bpcs|yield|remain|balance|\bleft|outstanding|\brest|scrap"
        r"|ausschuss|produced|\bmade|\bgood|complet|finish|done|confirm|report|booked|progress",
        _NUMBER,
        "open quantity|done quantity",
    ),
    (
        "orders routings",
        r"status|\bstate|progress|complet|finish|done|confirm|closed|cancel|hold|block|delet"
        r"|active|erledigt|fertig|ruckm|zustand",
        _ANY,
        "status|finished",
    ),
    ("routings", r"basis|format|\bper\b|fixed|batch|\blot\b", _ANY, "run basis|base quantity"),
    (
        "routings",
        r"prede|prece|success|previous|next|after|before|depend|parallel|simultan|vorganger|nachf",
        _ANY,
        "previous step|next step",
    ),
    ("routings", r"skip|optional|repeat|passes|(machines|resources) (req|need)", _ANY, ""),
    ("orders", r"prede|prece|depend|after|wait", _ANY, ""),
    ("routings centres", r"alternat|ausweich|backup|substitut", _ANY, "alternative"),
    ("orders", r"\bdue|deadline|deliver|promis|\bneed|termin", _DATE, "due"),
    (
        "orders routings",
        r"not before|earliest(?! (end|fin))|releas|availab|arriv",
        _DATE,
        "release",
    ),
    ("centres shifts", r"capacit|kapazit", _NUMBER, "count|cycle quantity"),
    (
        "centres shifts",
        r"\bdown|out of|block|active|enabled|availab|until|\b(from|to|start|end)\b|hours|week"
        r"|shift|break|lunch|pause|status|maintenance",
        _ANY,
        "",
    ),
)
"""For which sheets, by which words of its heading and which values a column may mean what."""
_PROGRESS = ("status", "step status", "open quantity", "done quantity")
_SHEETS = {
    r"absen|\bleaves?\b|time off|vacation|urlaub|abwesen|sick|attendance": "nobody is "
    "absent by it; name it Absences, with an employee, a from and a to",
    r"\bboms?\b|bills? of|component|stue?ckliste|material req": "all material is taken to be "
    "there; name each order's parent, or list Purchase Orders with their order and date",
    r"break|pause|\bdown|outage|\bstop|stillstand|availab|block|capacit|efficien|confirm|progress"
    r"|\bwip\b|ruckmeld|job card|time log|booking|preced|depend|alternat|constraint|skill": "",
}


def judge_columns(table: Table, orders: set[str], has_shifts: bool) -> None:
    """`orders` has the numbers of all orders."""
    harmless = []
    for number, heading in table.unread_columns().items():
        words, place = words_of(heading), f"{heading!r} in {table.grid.name}"
        known = number in table.meanings
        values = [] if known else _telling_values(table, number, words)
        if values and (rule := _lacking_rule(table, words)):
            table.account.lack(rule, place)
        elif values and (unread := _unread_rule(table, number, words, orders)):
            flags = " or ".join(mapping_advice(heading, each) for each in unread[1:])
            table.account.doubt(f"{place} is not read, so {unread[0]}; to have it read: {flags}")
        elif values and (meanings := _likely(table, heading, values, has_shifts)) is not None:
            flags = " or ".join(mapping_advice(heading, each) for each in [*meanings, IGNORE])
            cause = f"{heading!r}, with values such as {values[0]!r:.40}, is not understood and "
            cause += f"may change the plan: give {flags}"
            table.faults.add(table.grid.where(table.header, number), cause)
        elif words not in ("note", "notes"):
            harmless.append(repr(heading))
    if harmless:
        table.account.passed_over.append(f"{listed(harmless, 30)} in {table.grid.name}")


def _telling_values(table: Table, number: int, words: str) -> list[str]:
    """Those that differ from what holds without the column."""
    texts = list(dict.fromkeys(str(value).strip() for value in table.values_at(number)))
    if re.search(r"(?<!in)active|enabled|^available$|^status$", words):
        usual = YES | {"ok", "available", "production", "idle", "normal"}
        return [text for text in texts if text.lower() not in usual and state_of(text) != "open"]
    neutral = r"[0.,: %-]*|n/a|none|null|(?!20\d{6}$)\d{6,}"  # the last are ids
    if re.search(r"availab|utili[sz]", words):
        neutral += r"|1([.,]0+)?|1\d\d([.,]\d+)? ?%?"
    elif re.search(r"fa[ck]tor|multipl|\bper\b|basis|batch|\blot\b|concurrent|split|cavit", words):
        neutral += r"|(1|100(?=.*%))([.,]0+)? ?%?"
    elif re.search(r"efficien|performance|speed|grad\b|yield.*(perc|pct)", words):
        neutral += r"|(1|100)([.,]0+)? ?%?"
    return [t for t in texts if not re.fullmatch(neutral, t.lower()) and t.lower() not in NO]


def _lacking_rule(table: Table, words: str) -> str | None:
    if table.role == "changeovers" and re.search("skill|crew|operator|labou?r|resource", words):
        return "setters"
    for rule, (roles, pattern) in _LACKING.items():
        if table.role in roles and re.search(pattern, words):
            return rule
    return None


def _unread_rule(table: Table, number: int, words: str, orders: set[str]) -> tuple[str, ...]:
    """What goes unplanned without the column, and what it may mean."""
    if table.role in ("routings", "centres") and re.search(_OF_LOADS, words):
        meanings = ["max load"] if table.role == "centres" else ["size", "family", "load time"]
        return "orders may not share loads as they could", *meanings
    for r in table.records if table.role in ("orders", "routings") and table.has("order") else ():
        named = str(table.grid.rows[r].get(number)).strip()
        other = named in orders and named != str(table.value(r, "order") or named).strip()
        if other and (len(named) > 3 or re.search("parent|source|superior|origin|order", words)):
            return "no order waits for another by it", "parent", "component"
    return ()


def _likely(table: Table, heading: str, values: list[str], has_shifts: bool) -> list[str] | None:
    """What the column may mean, or None if it is harmless."""
    if table.role in ("pegging", "purchases"):
        return None
    words, (_, measure) = words_of(heading), split_measure(heading)
    timed = table.role != "shifts" and all(
        re.fullmatch(_NUMBER, v) and split_measure(v)[1].unit for v in values[:20]
    )
    states = {state_of(value) for value in values[:50]}
    informed = table.has(*_PROGRESS) or table.flags
    derived = "total|actual|sum" if informed else "total|sum"
    if re.search(r"^(current|last|next|prev|pred)\w* (\w+ )?(op|step)", words):
        return ["previous step", "next step"] if table.role == "routings" else []
    if re.search(_HARMLESS, words):
        return None
    if table.role in ("orders", "routings") and "finished" in states and None not in states:
        return ["status"]
    if table.has("run") and re.search(rf"\b({derived})\b", words):
        return None
    of_a_day = has_shifts and re.search("capacit|kapazit|hours", words)
    if table.role == "centres" and (of_a_day or words == "valid from"):
        return None
    dated = bool(readings(values[0]))
    for roles, pattern, shape, meanings in _HINTS:
        is_time = meanings.startswith("setup")
        named = re.search(pattern, words) or (is_time and (measure.unit or timed))
        if table.role not in roles or not named:
            continue
        if shape == _DATE and dated and not table.has(meanings):
            return [meanings]
        if dated and meanings:
            continue
        if meanings.startswith("status") and not states & {"finished", "held"}:
            coded = not informed and None in states and re.search("status|state|zustand", words)
            if not coded and values[0].lower() not in YES:
                return None
        if shape != _DATE and re.fullmatch(shape, values[0], re.S):
            if is_time:
                return table.time_meanings(heading)
            return [each for each in meanings.split("|") if each in COLUMNS[table.role]]
    return None


def judge_sheet(grid: Grid, headings: Headings, account: Account) -> bool:
    """Whether a sheet that is not read is harmless, as are sales, and purchases for stock."""
    name = words_of(grid.stem)
    rule = next((rule for words, rule in _SHEETS.items() if re.search(words, name)), None)
    closures = best_table(grid, "closures", headings, Account())
    steps = best_table(grid, "routings", headings, Account())
    if not closures or not steps or not closures.records or re.match("purchas|sales|state ", name):
        return True
    closes = closures.has("work centre", "machine") and closures.has("date", "start")
    if rule:
        account.doubt(f"{grid.name} is not read, so {rule}")
    elif rule == "" or closes or (steps.has("order") and steps.has("step", *_PROGRESS)):
        roles = ["Holidays"] * closures.has("date", "start") + [IGNORE]
        flags = " or ".join(mapping_advice(f"{grid.stem}:*", role) for role in roles)
        sample = listed(grid.texts(closures.records[0]).values())
        cause = f"with rows such as {sample:.80}, it is not understood and may change the plan"
        account.faults.add(f"sheet {grid.name}", f"{cause}: give {flags}")
    else:
        return True
    return False
