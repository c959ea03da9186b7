"""The sheets of an export and their columns, under the names that ERP systems give them.

Of two headings for one column, the one that is listed earlier is read.
"""

from typing import Literal

Role = Literal[
    "changeovers",
    "closures",
    "shifts",
    "routings",
    "crews",
    "centres",
    "orders",
    "settings",
    "pegging",
    "purchases",
]

SHEET_WORDS: dict[Role, str] = {
    "purchases": r"purchas\w*|bestellungen",
    "pegging": "pegging|order links|components?|component orders",
    "changeovers": "change ?overs?|setup (matrix|times)|setups|rue?stmatrix",
    "closures": "holidays?|closures?|closed|shutdowns?|downtimes?|maintenance|exceptions?|overtime"
    "|non ?working|extra|feiertage|betriebsferien|absences?|time off|abwesenheiten",
    "shifts": "calendars?|shifts?|(working|opening|work) (hours|times?)|kalender|schicht(en|plan)"
    "|schichtmodelle?|calendrier|turnos|rosters?|rotas?",
    "routings": "routings?|routes?|routers?|operations?|ops|steps|arbeitsplae?ne?|arbeitsgae?nge"
    "|vorgae?nge|gammes?|rutas",
    "crews": "crews?|operators|labou?r|staff|personal|tools|fixtures|shared resources"
    "|employees|mitarbeiter",
    "centres": "work ?(cent(re|er)s?|stations?)|machines?|resources?|equipment"
    "|arbeitsplae?tze?|maschinen|postes|maquinas",
    "orders": "(work|production|shop)? ?orders?|jobs|wos?|(fertigungs)?auftrae?ge|ordres|ordenes",
    "settings": "^(shop|settings?|parameters?|einstellungen)$",
}
"""A sheet is for the first role that has a word of its name."""


def _joined(firsts: str, lasts: str) -> str:
    return "|".join(f"{a} {b}" for a in firsts.split("|") for b in lasts.split("|"))


def _ids(nouns: str) -> str:
    """`no` stands for number, id and code as well."""
    return _joined(nouns, "no|")


def _times(nouns: str) -> str:
    return _joined("|std|standard|planned|plan|est|estimated", _joined(nouns, "time|"))


def _dates(nouns: str) -> str:
    return _joined(nouns, "date||date time|on|by")


_ORDER = _ids(
    "production order|prod order|manufacturing order|mfg order|work order|shop order|works order"
    "|wo|mo|job|order|fertigungsauftrag|auftrag|auftrags|fa|ordre|of|orden|aufnr"
)
_PART = _ids(
    "part|item|material|article|product|sku|stock|pn|p per n|artikel|teil|teile|sach|matnr"
    "|reference article|articulo|drawing"
)
_PART += "|source no|item to manufacture|production item|product to produce"
_CENTRE = _ids(
    "work centre|wc|work ctr|machine group|resource group|resource grp|workstation|work place"
    "|resource|station|cell|arbeitsplatz|maschinengruppe|arbpl|poste de charge|poste"
    "|centro de trabajo|primary work centre|department|dept"
)
_MACHINE = _ids("machine|equipment|asset|maschine|maschinen|maquina") + "|machines|machine name"
_FAMILY = _ids("setup family|setup group|changeover family|changeover group|setup class|family")
_FAMILY += "|setup code|setup key|rustgruppe|rustfamilie"
_VERSION = _ids("routing|route|arbeitsplan") + "|routing version|routing alternative|alt routing"
_VERSION += "|alternative routing|alternate routing|group counter|version|revision|rev|revision no"
_CREW = "crew|crew size|operators|no of operators|operators required|operators needed|workers"
_CREW += "|no of workers|people|persons|headcount|manning|men|labour qty|staff|bediener|werker"
_OUTSIDE = "outside|subcontract|subcontracted|external|outsourced|outside process|outside op"
_OUTSIDE += "|fremd|fremdbearbeitung|op type|step type|type"
_CALENDAR = _ids(
    "calendar|shop calendar|shift calendar|shift model|shift pattern|kalender|schichtmodell"
)
_CALENDAR += "|calendar name"
_STATUS = "status|order status|job status|wo status|system status|state|systemstatus|zustand"
_FINISHED = _joined("|is|op|step|job|order", "finished|done|complete|completed|closed|cancelled")
_FINISHED += f"|{_dates('actual end|actual finish')}|actual end time|final confirmation|erledigt"
_FINISHED += "|fertig|istende|ruckgemeldet"
_ALTERNATIVE = _joined(
    "alt|alternative|alternate|secondary|backup",
    _ids("work centre|work centres|wc|machine|machines|resource|workstation"),
)
_PARENT = _ids("parent order|parent job|parent wo|parent|superior order|ubergeordneter auftrag")
_COMPONENT = _ids("component order|component orders|child order|sub order|supply order|child job")
_FOR_ORDER = _joined("for|pegged|pegged to", _ids("order|job|wo|work order|production order"))
_STEP_NAMED = _joined("|for|parent", _ids("op|step"))
_PERSON = _ids("employee|person|worker|operator|staff|mitarbeiter") + "|employee name"
_MAX_LOAD = "max load|maximum load|max batch|max batch size|batch capacity|load capacity|load size"
_MAX_LOAD += "|charge size|oven capacity|furnace capacity|chargengrosse"
_OF_A_CENTRE = {
    "alternative": f"{_ALTERNATIVE}|alternatives|ausweicharbeitsplatz",
    "teardown": _times("teardown|cleanup|cleaning|removal")
    + "|abrustzeit|time after prod|time stop",
    "queue": _times("queue") + "|wartezeit",
    "efficiency": _joined("efficiency|time efficiency|eff", "|percent|pct|factor")
    + "|zeitgrad|leistungsgrad",
    "cycle quantity": _joined("pieces|parts|pcs|qty|units", "per cycle|at once")
    + "|cycle qty|cavities|no of cavities|default capacity",
}
"""What a step says of itself, or else its work centre."""
OF_AN_ORDER = {
    "order": _ORDER,
    "part": _PART,
    "open quantity": _joined("open|remaining|outstanding|balance", "qty")
    + "|qty open|qty remaining|qty outstanding|qty left|pending qty|qty to go|remaining"
    "|restmenge|offene menge",
    "quantity": _joined("order|production|prod|job|wo|planned|required|req|make|target|", "qty")
    + "|qty ordered|qty to make|qty to manufacture|qty to produce|product qty|total order qty"
    "|qty required|ordered|pieces|pcs|units|menge"
    "|auftragsmenge|sollmenge|stuckzahl|quantite|cantidad|lot size|batch size|losgrosse",
    "done quantity": _joined("completed|complete|done|finished|confirmed|good|output", "qty")
    + "|confirmed yield|yield qty|qty produced|produced qty|gutmenge|istmenge|ruckgemeldete menge",
    "delivered quantity": "manufactured qty|delivered qty|received qty|gelieferte menge",
    "due": _dates("due|order due|job due|req due|required|need|needed|promise|promised|delivery")
    + "|date due|date required|wanted|wanted date|requested date|"
    "requested delivery date|expected delivery date|ship date|ship by|want date"
    "|deadline|finish date|basic finish date|end date|completion date|liefertermin|lieferdatum"
    "|termin|endtermin|fallig|fallig am|falligkeit|falligkeitsdatum|echeance|date de livraison"
    "|fecha de entrega",
    "release": _dates("release|earliest start|material available|material ready|available|ready")
    + "|earliest|not before|available from|material date|start date|basic start date|freigabe"
    "|freigabedatum|fruhester start|starttermin",
    "priority": "priority|prio|order priority|prioritat|priorite|prioridad|urgency",
    "weight": "tardiness weight|priority weight|lateness weight",
    "rank": "rank|priority rank",
    "customer": "customer name|customer|customer no|cust|cust no|client|sold to|kunde|kunden no"
    "|account"
    "|cliente",
    "version": _VERSION,
    "family": _FAMILY,
    "parent": f"{_PARENT}|source|source document|origin",
    "component": _COMPONENT,
    "size": _joined("|piece|unit|net|part", "weight kg|weight kg per pc|weight per piece kg")
    + "|piece weight|unit weight|weight per piece|kg per pc|stuckgewicht|load size per piece",
}
_PART_TEXT = _joined("part|item|material|product|article", "desc|name")
_WHERE = {"work centre": _CENTRE, "machine": _MACHINE, "calendar": _CALENDAR}
_FROM = "start|from|begin|start time|shift start|from time|time from|starts|beginn|von|debut|inicio"
_FROM += "|work from|hour from"
_TO = "end|to|until|finish|end time|shift end|to time|time to|finish time|ends|stop|ende|bis|fin"
_TO += "|work to|hour to"
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY_NAMES = (
    "monday|mon|mo|montag|lundi|lun|lunes",
    "tuesday|tue|tu|tues|dienstag|di|mardi|mar|martes",
    "wednesday|wed|we|mittwoch|mi|mercredi|mer|miercoles",
    "thursday|thu|th|thur|thurs|donnerstag|do|jeudi|jeu|jueves",
    "friday|fri|fr|freitag|vendredi|ven|viernes|vie",
    "saturday|sat|sa|samstag|samedi|sam|sabado",
    "sunday|sun|su|sonntag|so|dimanche|dim|domingo",
)
_PLAIN_SETTINGS = "name description time_unit time_step finish_by calendar carbon_factor standby "
_PLAIN_SETTINGS += "energy_price auxiliary_kw default_objectives format "
_PLAIN_SETTINGS += "finished open same_step monday clock"

COLUMNS: dict[Role, dict[str, str]] = {
    "orders": OF_AN_ORDER
    | {
        "order": f"{_ORDER}|{_ids('sales order|so')}|no|reference",
        "line": _ids("line|order line|position|pos"),
        "description": f"desc|{_PART_TEXT}|order desc|name|bezeichnung|benennung|designation",
        "due time": "due time|delivery time|time due",
        "latest end": "hard deadline|latest end|latest finish|must finish by",
        "status": _STATUS,
        "finished": _FINISHED,
        "quantity unit": "uom|unit|unit of measure|unit of measure no|stock uom|qty unit|einheit",
    },
    "routings": OF_AN_ORDER
    | _OF_A_CENTRE
    | {
        "step": _joined("op|step|sequence|seq|task|activity|routing step", "seq|sequence|no")
        + "|step|sequence|seq|arbeitsgang no|vorgang no|ag|ag no|stage|afo|afo no|"
        "avo|vornr|pos|position|line no",
        "operation": "op|task|activity|process|arbeitsgang|vorgang|operacion",
        "step description": _joined("op|step|task|activity|process", "desc|name|text|short text")
        + "|desc|short text|bezeichnung|beschreibung|kurztext|designation",
        "description": _PART_TEXT,
        "work centre": _CENTRE + "|work centres",
        "machine": f"{_MACHINE}|running on",
        "load time": _joined("cycle time|time|run time|duration", "per load|per batch|per charge")
        + "|chargenzeit",
        "setup": _times("setup|est set|machine setup|changeover|preparation|prep|make ready")
        + "|rustzeit|rusten|einrichten|tr|reglage|temps de reglage|preparacion",
        "run": "prod standard|duration per|"
        + _times("run|cycle|machine|machining|piece|processing|process|op|prod")
        + "|unit time|expected duration|manual duration|default duration|"
        "production time|run rate|rate|output|stuckzeit|te|zeit|laufzeit"
        "|bearbeitungszeit|temps unitaire|std time|standard time|time|duration|std|standard|",
        "fixed": "fixed time|fixed|fixed duration|fixed run time|is fixed",
        "run basis": "std basis|time basis|rate basis|basis|time type|duration type",
        "base quantity": "base qty|per|per qty|qty per|run per|time basis qty|basismenge",
        "run unit": "run unit|run time unit|run uom|time unit|time uom|std format|run basis"
        "|unit of time|unit|uom|zeiteinheit|einheit",
        "setup unit": "setup unit|setup time unit|setup uom",
        "lead time": _times("lead|outside lead|subcontract lead|vendor lead|supplier lead")
        + "|"
        + _times("external lead|turnaround|outside processing")
        + "|outside time|subcontract time|external time|"
        "days out|lt|planned delivery time|lieferzeit|durchlaufzeit|vorlaufzeit|delai",
        "wait": _times("wait|waiting|cooling|cure|curing|drying") + "|liegezeit",
        "move": _times("move|transport|transfer|transit") + "|transportzeit",
        "outside": _OUTSIDE,
        "supplier": _ids("supplier|vendor|subcontractor|lieferant"),
        "crew": _CREW,
        "skill": "skill|crew type|crew name|labour type|labour group|operator group|trade",
        "tool": _ids("tool|fixture|jig|mould|mold|die|werkzeug"),
        "power": "power|kw|power kw",
        "status": _STATUS,
        "step status": _joined("op|step|routing|task|activity", "status|state") + "|vorgangsstatus",
        "finished": _FINISHED,
        "step quantity": "op qty|step qty|input qty|run qty|vorgangsmenge",
        "next step": _joined("next|following", _ids("op|step"))
        + "|successor|successors|nachfolger",
        "previous step": _joined("previous|prev|preceding|after", _ids("op|step"))
        + "|predecessor|predecessors|depends on|blocked by|vorganger",
        "sent": _dates("sent|sent out|shipped|actual start|started")
        + "|actual start time|iststart",
        "back": _dates("due back|back|expected back|return|expected return"),
    },
    "centres": _WHERE
    | _OF_A_CENTRE
    | {
        "work centre": f"{_CENTRE}|group|no",
        "count": _joined("no of|number of|qty of", "machines|resources|stations|units")
        + "|machine count|machine qty|count|qty|units|parallel machines|"
        "no of individual capacities|no of indiv capacities|anzahl|anzahl maschinen",
        "capacity": "capacity|kapazitat|production capacity|job capacity",
        "max load": _joined(_MAX_LOAD, "|kg|pcs|pieces"),
        "power": _joined(
            "rated|rated power|power|run|running|nominal power|cutting|load|", "kw|"
        ).removesuffix("| ")
        + "|leistung|leistung kw|nennleistung|nennleistung kw|puissance|puissance kw",
        "idle power": _joined("idle|idle power|standby|standby power|leerlauf", "kw|")
        + "|leerlaufleistung|leerlaufleistung kw",
        "setup": _times("setup") + "|rustzeit|time before prod|time start",
        "preheat": _times("preheat|warm up"),
        "calendar": f"{_CALENDAR}|shifts|shift|no of shifts|shifts per day|schichten",
        "family": f"current setup|current family|{_FAMILY}",
        "crew": _CREW,
        "outside": _OUTSIDE,
        "name": "name|desc|work centre name|work centre desc|machine desc|bezeichnung",
    },
    "shifts": _WHERE
    | {
        "shift": _ids("shift|work shift|schicht|equipe|turno") + "|shift name|name|desc",
        "start": _FROM,
        "end": _TO,
        "hours": "hours|times|working hours|working time",
        "days": "days|day|weekdays|weekday|day of week|days of week|working days|work days|tage"
        "|wochentage|wochentag|tag|jours|dias",
        "break start": "break start|break from|lunch start|pause von",
        "break end": "break end|break to|lunch end|pause bis",
        "break": "break|breaks|lunch|pause",
        "date": "date|datum",
        "kind": "type|kind|status|day period|period|art",
        "enabled": "enabled|active|aktiv",
        "crew": f"{_CREW}|operators available",
        **dict(zip(WEEKDAYS, DAY_NAMES, strict=True)),
    },
    "closures": _WHERE
    | {
        "date": "date|holiday date|day|datum|tag",
        "start": f"start date|from date|date from|closed from|first day|{_FROM}",
        "end": f"end date|to date|date to|closed to|closed until|last day|{_TO}",
        "kind": "type|kind|status",
        "person": _PERSON,
        "working": "working|working day|open|is working",
        "name": "holiday|holiday name|name|desc|reason|feiertag|bezeichnung|grund",
    },
    "changeovers": {
        "work centre": _CENTRE,
        "machine": _MACHINE,
        "from": _joined("from|previous|von", "family|setup family|group|setup group|setup|part|"),
        "to": _joined("to|next|nach", "family|setup family|group|setup group|setup|part|"),
        "changeover": _times("changeover|setup") + "|time|duration|rustzeit|",
        "priority": "priority",
    },
    "crews": {
        "name": _ids("crew|skill|resource|group|team|tool|fixture|role|trade")
        + "|skills|main skill|first skill|name|no",
        "count": f"count|available|qty|capacity|number|size|anzahl|{_CREW.removeprefix('crew|')}",
        "person": _PERSON,
        "shift": _ids("shift|work shift|schicht") + "|shift name",
        "second skill": _joined("second|secondary|other|also|further", "skill|skills") + "|skill 2",
    },
    "pegging": {
        "parent": f"{_PARENT}|{_FOR_ORDER}|demand order|{_ORDER}",
        "component": _COMPONENT,
        "step": _STEP_NAMED,
    },
    "purchases": {
        "order": f"{_FOR_ORDER}|{_ids('production order|prod order|work order|wo|job|mo')}",
        "release": "arrives|arrival|eta|expected|"
        + _dates("arrival|expected receipt|expected delivery|receipt|delivery|promised|due")
        + "|liefertermin|lieferdatum",
        "step": _STEP_NAMED,
        "status": _STATUS,
        "finished": f"received|{_FINISHED}",
    },
    "settings": {
        "start": "start|start date|start time|plan start|planning start|schedule start|beginn"
        "|horizon start|as of",
        "date_order": "date order|date format",
        "operators": f"operators available|{_CREW}",
        "time_zone": "time zone|zeitzone",
        **{name: name for name in _PLAIN_SETTINGS.split()},
    },
}

TIMES = {"setup", "run", "teardown", "lead time", "queue", "wait", "move", "preheat", "changeover"}
TIMES |= {"fixed", "load time"}
DATES = {
    "due",
    "release",
    "latest end",
    "date",
    "start",
    "end",
    "finish_by",
    "days",
    "sent",
    "back",
}
NUMBERS = TIMES | {"quantity", "open quantity", "done quantity", "power", "idle power", "crew"}
NUMBERS |= {"carbon_factor", "energy_price", "auxiliary_kw", "time_step", "priority", "weight"}
NUMBERS |= {"step quantity", "delivered quantity", "efficiency", "size", "max load"}
