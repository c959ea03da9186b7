"""Where the decoder keeps each rule."""

from greenshop.model.rules import Engine

DECODER = Engine(
    "the decoder",
    {
        "routings": "decoder:place_task",
        "machines": "decoder:_occupy",
        "preheating": "tables:_resources",
        "rework": "decoder:place_task",
        "lines": "edits:is_allowed",
        "transport": "decoder:place_trip",
        "energy": "decoder:schedule_early",
        "standby": "decoder:standby_energy",
        "waste": "decoder:schedule_early",
        "mid-run": "tables:_resources",
        "releases": "decoder:place_task",
        "due dates": "decoder:_tardiness",
    },
)
