"""Exports with the headings of real systems. Each right value was worked out by hand."""

import random
import shutil
import warnings

import pytest
from samples import INPUTS
from sheet_files import as_folder

from greenshop import InputError, ShopWarning, read, replan, solve, write
from greenshop.model.rework.records import RushOrder
from greenshop.model.rework.rushing import rush_product

pytestmark = pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")

EXPORTS = INPUTS / "erp"
SAP = {"Standard value 1 (VGE01)": "setup (min)", "Standard value 2 (VGE02)": "run (min/pc)"}
HOURS = {"LocationID": "work centre", "ActualResourceHrs": "run (total h)"}
FLAGS = {
    "sap-headings": {"columns": SAP},
    "advice-unit": {"columns": HOURS},
    "decimal-hours": {"settings": {"clock": "decimal"}},
}
MINUTES = {
    "step-open-qty": 440,
    "step-done-qty": 220,
    "fixed-time": 300,
    "status-code": 70,
    "break-row": 420,
    "weekday-number": 240,
    "decimal-hours": 1500,
    "changeover-wildcard": 150,
    "zero-step": 100,
    "advice-unit": 390,
    "same-sequence": 120,
    "time-basis": 150,
    "done-flag": 40,
    "pieces-at-once": 60,
    "sub-order": 150,
    "small-plant": 550,  # its last step of 10 min waits for a purchase until 15:00
    "crew-by-shift": 240,
    "efficiency": 200,
    "centre-setup": 85,
    "centre-alternative": 60,
    "sap-headings": 90,
    "parallel-steps": 90,
    "hours-no-days": 3240,
    "kg-quantity": 25,
    "erpnext-export": 180,
    "min-sec": 25,
    "staff-holiday": 560,
    "at-the-supplier": 24 * 60 + 110,
}
ORDER = "Order,Part,Qty\nW-100,P,10"
STEPS = "Part,Op No,Work Center,Run (min/pc)\nP,10,SAW,2\nP,20,MILL,3"
OWN_STEPS = "Order,Op No,Work Center,Run (min/pc)\nW-100,10,SAW,2\nW-100,20,MILL,3"
MONDAY = {"start": "2026-03-02 06:00"}


def least_minutes(shop):
    result = solve(shop, objectives=["makespan"], method="cpsat", workers=1)
    assert result.status == "optimal"
    return result.schedules[0].makespan * {"min": 1, "h": 60, "s": 1 / 60}[shop.time_unit]


def beside(text, **columns):
    rows = text.splitlines()
    for heading, cells in columns.items():
        rows = [f"{r},{c}" for r, c in zip(rows, [heading, *cells.split(";")], strict=True)]
    return "\n".join(rows)


@pytest.fixture
def export(tmp_path):
    def opened(sheets, columns=None, **settings):
        folder = as_folder(tmp_path, {"Orders": ORDER, "Routings": STEPS} | sheets)
        return read(folder, columns=columns, settings=MONDAY | settings)

    return opened


@pytest.mark.parametrize("name", MINUTES)
def test_an_export_has_its_right_makespan_also_once_saved(tmp_path, name):
    shop = read(EXPORTS / name, **FLAGS.get(name, {}))
    assert least_minutes(shop) == pytest.approx(MINUTES[name])
    for saved in ("shop.json", "shop.xlsx"):
        write(shop, tmp_path / saved)
        assert read(tmp_path / saved) == shop


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("overlap", "transfer batches: .* later than need be"),
        ("setter", "setters: .* earlier than is possible"),
    ],
)
def test_a_rule_that_is_lacking_has_a_warning_of_its_own(name, rule):
    with pytest.warns(ShopWarning, match=f"^greenshop has no rule for {rule}"):
        read(EXPORTS / name)


def test_advice_keeps_the_unit_of_a_heading_and_a_flag_against_it_is_warned_of():
    with pytest.raises(InputError, match=r"ActualResourceHrs=run \(total h\)") as refusal:
        read(EXPORTS / "advice-unit")
    assert "min/pc" not in str(refusal.value)
    with pytest.warns(ShopWarning, match="'ActualResourceHrs' says h, but .* min for each piece"):
        read(EXPORTS / "advice-unit", columns=HOURS | {"ActualResourceHrs": "run (min/pc)"})


@pytest.mark.parametrize(
    ("columns", "minutes"),
    [
        ({"Qty Complete": "10;4"}, 18),
        ({"Gutmenge": "6;0"}, 38),
        ({"Restmenge": "0;5"}, 15),
        ({"Input Quantity": "12;10"}, 54),
        ({"OpComplete": "TRUE;FALSE"}, 30),
        ({"JobClosed": "0;0", "Done": "yes;no"}, 30),
        ({"Actual End": "2026-03-01 10:00;"}, 30),
        ({"System Status": "CNF REL;PCNF REL"}, 30),
        ({"State": "done;progress"}, 30),
        ({"Status": "Not finished;Partially completed"}, 50),
        ({"Efficiency %": "50;"}, 70),
        ({"Efficiency": "0.5;150%"}, 60),
        ({"Cavities": "4;1"}, 36),
        ({"Fixed Time": "1;0"}, 32),
        ({"Fixed time (min)": "7;0"}, 57),
        ({"Time Basis": "10;fixed"}, 5),
        ({"Predecessor": "20;"}, 50),
        ({"Price": "3;4", "Scrap %": "0;0", "Send-Ahead Quantity": "0;0"}, 50),
    ],
)
def test_other_spellings_of_each_kind(export, columns, minutes):
    assert least_minutes(export({"Routings": beside(OWN_STEPS, **columns)})) == minutes


def test_a_time_for_the_whole_order_shrinks_with_what_is_left_unless_it_is_fixed(export):
    steps = "Order,Op No,Work Center,Run,Unit,Qty Done\nW-100,1,A,60,total min,5\n"
    assert least_minutes(export({"Routings": steps})) == 30
    steps = steps.replace("Unit", "StdFormat").replace("60,total min", "1,HR")
    assert least_minutes(export({"Routings": steps})) == 60


@pytest.mark.parametrize(("lead", "minutes"), [(1, 10 + 60 + 20 + 10), (0.1, 10 + 50 + 10)])
def test_a_wait_on_one_of_two_branches(export, lead, minutes):
    steps = f"""Part,Op No,Next Op,Work Center,Run (min/pc),Lead Time (h)
        P,10,20..30,A,1,
        P,20,40,B,5,
        P,30,35,,,{lead}
        P,35,40,C,2,
        P,40,,A,1,"""
    assert least_minutes(export({"Routings": steps})) == minutes


@pytest.mark.parametrize("seed", range(12))
def test_linked_steps_on_machines_of_their_own_take_their_longest_path(export, seed):
    rng, ends = random.Random(seed), {}
    rows = ["Part,Op No,Predecessors,Work Center,Run (total min),Lead Time (min),Wait (min)"]
    for n in range(1, 8):
        earlier = rng.sample(sorted(ends), rng.randint(0, min(2, n - 1))) if n < 7 else [*ends]
        time, wait = rng.choice([0, 3, 8, 20]) if n != 4 else 6, rng.choice([0, 0, 5])
        work = f",,{time}" if time and n != 4 and rng.random() < 0.4 else f"M{n},{time},"
        rows.append(f"P,{n},{'|'.join(map(str, earlier))},{work},{wait}")
        ends[n] = max((ends[each] for each in earlier), default=0) + time + wait
    assert least_minutes(export({"Routings": "\n".join(rows)})) == ends[7]


@pytest.mark.parametrize(
    ("said", "minutes"), [("alternatives", 20), ("side by side", 30), ("in turn", 50)]
)
def test_steps_with_one_number_are_what_the_user_says(export, said, minutes):
    steps = {"Routings": beside(STEPS.replace("20", "10"), Description="Cut;Deburr")}
    with pytest.raises(InputError, match=r"'Deburr' has the step number of 'Cut'.*same_step="):
        export(steps)
    assert least_minutes(export(steps, same_step=said)) == minutes


@pytest.mark.parametrize(
    ("hours", "settings", "shifts"),
    [
        ("Days,From,To\nMon,7.5,15.75", {}, ["Mon 07:30 15:45"]),
        ("Days,From,To\nMon,7.30,15.50", {}, ["Mon 07:30 15:50"]),
        ("Days,Work from,Work to\nMon,7.50,15.25", {}, ["Mon 07:30 15:15"]),
        ("Days,From,To\nMon,7.50,15.50", {"clock": "minutes"}, ["Mon 07:50 15:50"]),
        ("Day,From,To\n0-4,08:00,16:00", {"monday": 0}, ["Mon-Fri 08:00 16:00"]),
        ("Day,From,To\n2-6,08:00,16:00", {"monday": 2}, ["Mon-Fri 08:00 16:00"]),
        ("From,To,Enabled\n08:00,12:00,1\n13:00,17:00,0", {}, ["Mon-Sun 08:00 12:00"]),
        (
            "Shift,Days,From,To\nNight,Mon,22:00,06:00\nPause,Tue,02:00,02:30",
            {},
            ["Mon 22:00 02:00", "Tue 02:30 06:00"],
        ),
    ],
)
def test_hours_weekday_numbers_and_breaks(export, hours, settings, shifts):
    (calendar,) = export({"Calendar": hours}, **settings).calendars
    assert [f"{each.days} {each.from_} {each.to}" for each in calendar.shifts] == shifts


def test_wildcards_yield_to_names_unless_a_priority_says_otherwise(export):
    sheets = {
        "Orders": "Order,Part,Qty,Family\nA,P,1,red-1\nB,P,1,red-2\nC,P,1,blue",
        "Changeovers": "From,To,Time (min)\nred-1,blue,5\nred-*,blue,9\n.*,red-?,7",
    }
    to_red = {"blue": {"red-1": 7, "red-2": 7}}
    assert export(sheets).changeovers[0].times == to_red | {
        "red-1": {"blue": 5, "red-2": 7},
        "red-2": {"blue": 9, "red-1": 7},
    }
    sheets["Changeovers"] = beside(sheets["Changeovers"], Priority="2;1;3")
    assert export(sheets).changeovers[0].times["red-1"]["blue"] == 9


@pytest.mark.parametrize(
    ("sheet", "text", "heading", "cure"),
    [
        ("Routings", beside(STEPS, **{"Soak Hrs": "2;0"}), "Soak Hrs", r"Soak Hrs=wait \(h\)"),
        ("Routings", beside(STEPS, **{"Scrap %": "5;0"}), "Scrap %", "such as '5'"),
        ("Routings", beside(STEPS, Extra="5 min;10 min"), "Extra", r"Extra=setup \(min\)"),
        ("Routings", beside(STEPS, Phase="Closed;Open"), "Phase", "Phase=status"),
        ("Routings", beside(STEPS, Status="90;20"), "Status", "status '90'.* unknown"),
        ("Routings", beside(STEPS, StdFormat="OH;MP"), "StdFormat", "not 'OH'"),
        ("Orders", beside(ORDER, **{"Pcs Reported": "4"}), "Pcs Reported", "=done quantity"),
        ("Machines", "Machine,Speed\nSAW,2\nMILL,1", "Speed", "Speed=efficiency"),
        ("Machines", "Machine,Active\nSAW,no\nMILL,yes", "Active", "such as 'no'"),
        ("Stoppages", "Where,When\nSAW,Monday", "Stoppages:*", "rows such as SAW, Monday"),
    ],
)
def test_what_may_change_the_plan_stops_it_until_it_is_answered(export, sheet, text, heading, cure):
    with pytest.raises(InputError, match=cure) as refusal:
        export({sheet: text})
    assert f'--column "{heading}=ignore"' in str(refusal.value)
    assert least_minutes(export({sheet: text}, {heading: "ignore"})) == 50


@pytest.mark.parametrize(
    ("sheet", "text", "cause"),
    [
        ("Calendar", "Days,From,To\nMon,7.50,15.50", "7.50 may be decimal|15.50 may be decimal"),
        ("Calendar", "Day,From,To\n0,08:00,16:00", "do not tell Monday"),
        ("Routings", beside(STEPS, **{"Next Op": "20;10"}), "in a circle"),
        ("Routings", beside(STEPS, **{"Next Op": "25;"}), "'25' is no step"),
        ("Routings", beside(STEPS, Completed="6;0"), "Completed=done quantity"),
    ],
)
def test_what_is_unclear_is_refused(export, sheet, text, cause):
    with pytest.raises(InputError, match=cause):
        export({sheet: text})


def test_a_status_and_a_sheet_can_be_explained(export):
    steps = beside(OWN_STEPS, Status="90;20")
    assert least_minutes(export({"Routings": steps}, finished="90, 99", open="20")) == 30
    stops = {"Stops": "Machine,From,To,Type\nSAW,2026-03-02 06:00,2026-03-02 07:00,closed"}
    assert least_minutes(export(stops, {"Stops:*": "Holidays"})) == 110


def test_harmless_columns_are_one_warning(export):
    orders = beside(ORDER, **{"Unit Price": "3", "Address": "Mill Lane", "Created": "2026-01-05"})
    sheets = {"Orders": orders, "Routings": beside(STEPS, **{"Cost per hour": "60;70"})}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        export(sheets | {"Machines": "Machine,kW,Maker\nSAW,2,X\nMILL,3,Y"})
    (text,) = (str(each.message) for each in caught)
    assert all(name in text for name in ("Unit Price", "Address", "Cost per hour", "Maker"))


def test_saved_answers_serve_the_next_export_with_those_headings_and_no_other(tmp_path):
    today, tomorrow = (shutil.copytree(EXPORTS / "sap-headings", tmp_path / n) for n in "ab")
    other = shutil.copytree(EXPORTS / "efficiency", tmp_path / "c")
    with pytest.raises(InputError):
        read(tomorrow)
    read(today, columns=SAP, settings={"start": "2026-03-03 06:00"}, save_answers=True)
    read(other, settings={"carbon_factor": 0.5}, save_answers=True)
    with pytest.warns(ShopWarning, match="the start 2026-03-03 06:00 is a saved one"):
        assert least_minutes(read(tomorrow)) == 90
    assert read(tomorrow, settings=MONDAY).start == MONDAY["start"]
    assert (read(other).start, read(other).carbon_factor) == (MONDAY["start"], 0.5)
    (tmp_path / "greenshop-answers.json").write_text("[{")
    with pytest.raises(InputError, match=r"greenshop-answers\.json: cannot be read"):
        read(tomorrow)


def test_inspect_shows_the_arithmetic_of_an_order(cli, tmp_path):
    steps = beside(OWN_STEPS, **{"Done Qty": "100;60", "Setup (min)": "5;30"})
    sheets = {"Orders": "Order,Qty\nW-100,100", "Routings": steps}
    folder = as_folder(tmp_path, sheets | {"Machines": "Machine,Efficiency\nSAW,100\nMILL,85"})
    shown = cli("inspect", folder, "--order", "W-100")
    assert "step 10: finished (sheet Routings.csv, row 2)" in shown
    sums = "step 20 on MILL: 40 left \u00d7 3 min / 85% + 30 min setup = 171.176 min"
    assert f"{sums} (sheet Routings.csv, row 3)" in shown
    write(read(EXPORTS / "centre-setup"), saved := tmp_path / "shop.json")
    shown = cli("inspect", saved, "--order", "WH/MO/00520")
    assert "6 \u00d7 10 min + 15 min setup + 10 min teardown = 85 min" in shown


@pytest.mark.parametrize("like", ["A", "RING"])
def test_a_rush_order_like_a_begun_one_has_all_its_steps(like):
    shop = read(EXPORTS / "rush-like-a-begun-order")
    assert least_minutes(shop) == 60
    product, _ = rush_product(shop, RushOrder(id="ENQ", like=like, quantity=100))
    steps = product.parts[0].operations
    assert sum(s.install_time + 100 * time for s in steps for time in s.times.values()) == 1210


def test_an_extra_shift_opens_named_calendars_or_says_which_stay_closed():
    saturday = {"from": "2026-03-21 06:00", "to": "2026-03-21 14:00"}
    events = {"now": saturday["from"], "extra_shifts": [saturday]}

    def again(shop):
        plan = solve(shop, objectives=["makespan"], method="cpsat", workers=1)
        return replan(shop, plan.schedules[0], **events, objectives=["makespan"], method="cpsat")

    assert again(read(EXPORTS / "extra-shift")).result.schedules[0].makespan == 200
    notes = again(read(EXPORTS / "extra-shift", settings={"calendar": "2S"})).result.notes
    assert any('--extra-shift "3S=FROM..TO"' in note for note in notes)


def test_a_plants_export_gives_its_links_loads_and_people():
    shop = read(EXPORTS / "small-plant")
    bearing, ring, _ = shop.products
    assert (bearing.awaits, ring.parts[0].operations[0].release) == (["W-101", "W-102"], 0)
    assert (shop.machines[1].capacity, ring.parts[0].operations[1].size) == (50, 1.5)
    people = {each.id: sum(crew.count for crew in each.crews) for each in shop.resources}
    assert people == {"Fitter": 2, "Turner": 2, "Fitter or Turner": 3}
    assert [len(crew.closed) for crew in shop.resources[0].crews] == [1, 0]


@pytest.mark.parametrize(
    ("sheet", "old", "new", "said"),
    [
        ("Operators", "E1,Turner", "E1,turner", "no step needs.*'turner'"),
        ("Pegging", "W-100,W-101", "W-100,", "lacks one of its orders"),
        ("Pegging", "W-101", "W-999", "does not list is taken as finished"),
    ],
)
def test_a_skill_or_a_link_that_has_no_effect_is_warned_of(tmp_path, sheet, old, new, said):
    path = shutil.copytree(EXPORTS / "small-plant", tmp_path / "export") / f"{sheet}.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.warns(ShopWarning, match=said):
        read(path.parent)
