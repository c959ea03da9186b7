"""Sheets as planners and their systems write them: each is read as meant, or says why not."""

import re
import warnings
from contextlib import nullcontext

import pytest
from sheet_files import first_steps, jobs, makespan, outline, routing_of

from greenshop import InputError, ShopWarning, read

pytestmark = pytest.mark.filterwarnings("error::greenshop.ShopWarning")


@pytest.mark.parametrize(
    ("base", "value"),
    [("01", 13), ("01b", 15), ("07", 8), ("03", 11), ("03b", 15), ("05", 15), ("06", 7)],
)
def test_ordinary_files_give_their_makespan_without_a_warning(sheets, base, value):
    assert makespan(read(sheets(base))) == value


@pytest.mark.parametrize("name", ["assembly", "ASSEMBLY", " Assembly "])
def test_a_step_after_assembly_stays_after_it_in_any_spelling(sheets, name):
    path = sheets("01", operations=routing_of("01").replace("Assembly", name))
    with pytest.warns(ShopWarning, match="'Assembly'") if name == "assembly" else nullcontext():
        shop = read(path)
    assert makespan(shop) == 13


def test_of_several_assemblies_of_one_part_the_last_is_the_assembly(sheets):
    rows = "P,cut,M1,1,\nP,assembly,M2,2,1\nP,test,M1,1,\nP,assembly,M3,3,2\n"
    path = sheets(operations="product,operation,machine,time,reworks\n" + rows)
    with pytest.warns(ShopWarning, match="row 3.*ordinary operation 'Assembly'"):
        (product,) = read(path).products
    steps = [(step.id, step.reworks) for step in product.parts[0].operations]
    assert steps == [("cut", 0), ("Assembly", 1), ("test", 0)]
    assert (product.assembly.times, len(product.assembly.reworks)) == ({"M3": 3}, 2)


def test_an_early_assembly_warns_where_it_would_cut_air(sheets):
    with pytest.warns(ShopWarning, match="air cut and waste"):
        read(sheets("01", machines="id,air_cut_time\nbench,1\nrig,0"))


def test_a_final_inspection_needs_a_final_assembly(sheets):
    with pytest.raises(InputError, match="no assembly as its last step"):
        read(sheets("01", assembly_reworks="product,redo\nvalve,"))


def test_a_product_may_be_only_assembled(sheets):
    path = sheets(operations="product,operation,machine,time\nP,Assembly,M1,1\nP,Assembly,M2,2")
    assert outline(path) == {"P": [("part",), "assembly"]}


@pytest.mark.parametrize("last", [",,test", "valve,body,test"])
def test_a_step_after_parts_are_joined_is_done_on_them_all(sheets, last):
    path = sheets("01b", operations=routing_of("01b").replace(",,test", last))
    assert outline(path) == {"valve": [("body", "cut", "Assembly", "test"), ("stem", "turn")]}
    assert first_steps(path)[1].joins == ["stem"]


def test_a_new_part_after_the_last_assembly_is_refused(sheets):
    with pytest.raises(InputError, match=r"row 5.*'test' follows the assembly in row 4"):
        read(sheets("01b", operations=routing_of("01b").replace(",,test", "valve,whole,test")))


def test_assemblies_nest(sheets):
    more = ",cap,press,saw,1\n,,assembly,bench,1\n,,pack,rig,1"
    steps = first_steps(sheets("01b", operations=routing_of("01b") + more))
    assert [step.joins for step in steps] == [[], ["stem"], [], ["cap"], []]


def test_assembly_beside_a_part_is_said_to_join_nothing(sheets):
    routing = routing_of("01b").replace(",,assembly", ",body,Assembly")
    with pytest.warns(ShopWarning, match="operation on 'body' alone"):
        read(sheets("01b", operations=routing))


@pytest.mark.parametrize("prefix", ["", "OP", "00"])
def test_numbers_under_operation_are_names_with_a_warning(sheets, prefix):
    routing = re.sub(r",([12]0),", rf",{prefix}\1,", routing_of("02"))
    with pytest.warns(ShopWarning, match=r"row 4.*rows keep their order.*step or op no"):
        shop = read(sheets("02", operations=routing))
    assert makespan(shop) == 14


@pytest.mark.parametrize("heading", ["op no", "step", "Op. No.", "Op #", "Seq", "operation_number"])
def test_numbers_under_step_put_the_rows_in_order(sheets, heading):
    routing = routing_of("02").replace("operation", heading)
    assert makespan(read(sheets("02", operations=routing))) == 10


def test_numbered_steps_gather_their_machines_and_may_repeat_a_name(sheets):
    rows = "P,100,cut,M1,1\nP,9,cut,M1,2\nP,20,mill,M2,3\nP,9,cut,M3,4"
    steps = first_steps(sheets(operations="job,step,operation,machine,time\n" + rows))
    assert [(step.id, step.times) for step in steps] == [
        ("cut", {"M1": 2, "M3": 4}),
        ("mill", {"M2": 3}),
        ("cut 100", {"M1": 1}),
    ]


def test_each_part_may_number_its_own_steps(sheets):
    rows = "P,,30,assembly,M3,1\nP,a,20,,M1,1\nP,b,10,,M1,1\nP,a,10,,M2,1"
    path = sheets(operations="product,part,step,operation,machine,time\n" + rows)
    assert outline(path) == {"P": [("a", "a 10", "20"), ("b", "10"), "assembly"]}


def test_words_under_step_are_names(sheets):
    path = sheets(operations="job,step,machine,time\nP,saw,M1,1\nP,drill,M2,1")
    assert outline(path) == {"P": [("part", "saw", "drill")]}


@pytest.mark.parametrize(
    "names",
    [
        ("Order 1", "Order 2"),
        ("Job A", "Job B"),
        ("Order no 1", "Order no 2"),
        ("2026 001", "2026 002"),
        ("Drive shaft", "6204 bearing"),
        ("Pump", "Pump large"),
    ],
)
def test_jobs_with_spaces_stay_whole(sheets, names):
    assert tuple(outline(sheets(operations=jobs(*names)))) == names


@pytest.mark.parametrize(
    ("names", "products"),
    [(("Gear shaft", "Gear housing"), 2), (("313XC inner ring", "313XC roller"), 1)],
)
def test_jobs_that_read_two_ways_say_so_and_a_heading_chooses(sheets, names, products):
    with pytest.warns(ShopWarning, match="head the column product.*product and part"):
        assert len(outline(sheets(operations=jobs(*names)))) == products
    for heading in ("product", "job id", "Order No"):
        routing = jobs(*names, heading=f"{heading},operation,machine,time")
        assert tuple(outline(sheets(operations=routing))) == names
    first = names[0].split()[0]
    assert list(outline(sheets(operations=jobs(*names), products=f"id\n{first}"))) == [first]


def test_beside_a_part_a_job_is_the_whole_product(sheets):
    routing = jobs("Order 1,ring", "Order 2,ring", heading="job,part,operation,machine,time")
    expected = {"Order 1": [("ring", "op0")], "Order 2": [("ring", "op1")]}
    assert outline(sheets(operations=routing)) == expected


def test_travel_times_are_kept_and_count_once_there_is_a_vehicle(sheets):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ShopWarning)
        assert read(sheets("04")).layout.travel_times == {"saw": {"mill": 10}, "mill": {"saw": 10}}
    assert makespan(read(sheets("04", vehicles="id\nAGV"))) == 17


@pytest.mark.parametrize(
    "heading",
    [
        "Job ID,Operation ID,Machine ID,Processing Time",
        "JobId,TaskId,MachineId,Duration",
        "Order No,Op No,Work Centre,Run Time (min)",
        "work_order,sequence,resource,duration_min",
        "Part No,Step No,Workstation,Time in minutes",
        "Job Name,Operation Name,Machine Name,proc_time",
    ],
)
@pytest.mark.parametrize("sheet", ["operations", "Sheet7"])
def test_usual_headings_give_the_same_shop(sheets, heading, sheet):
    expected = read(sheets("05"))
    routing = heading + "\n" + routing_of("05").partition("\n")[2]
    assert read(sheets("05", **{"operations": None, sheet: routing})) == expected


@pytest.mark.parametrize("heading", ["m1,m2", "M1 (min),M2 (min)", "time on M1,M2 time"])
@pytest.mark.parametrize("sheet", ["operations", "Sheet7"])
def test_a_machines_column_in_other_spellings(sheets, heading, sheet):
    expected = read(sheets("06"))
    routing = routing_of("06").replace("M1,M2", heading).replace(",,", ",-,")
    assert read(sheets("06", **{"operations": None, sheet: routing})) == expected


def test_a_machine_named_like_a_column_needs_a_plainer_heading(sheets):
    machines = "id\nM1\nrework"
    with pytest.raises(InputError, match="head the machine's column 'time on rework'"):
        read(sheets(machines=machines, operations="job,operation,M1,rework\nA,1,3,5"))
    path = sheets(machines=machines, operations="job,operation,M1,time on rework\nA,1,3,5")
    assert first_steps(path)[0].times == {"M1": 3, "rework": 5}


@pytest.mark.parametrize("rows", ['"M1, M2","2, 3","8, 5"', '"M1, M2","2, 3",M1: 8; M2: 5'])
def test_a_setup_for_each_machine_is_read(sheets, rows):
    (step,) = first_steps(sheets(operations="product,operation,machine,time,setup\nA,cut," + rows))
    assert step.install_time == first_steps(sheets("07"))[0].install_time == {"M1": 8, "M2": 5}


@pytest.mark.parametrize(
    "rows", ["M1,2,8\nA,cut,M2,3,8", "M1,2,8\nA,cut,M2,3,", '"M1, M2","2, 3","8, 8"']
)
def test_one_setup_for_all_machines_is_read(sheets, rows):
    (step,) = first_steps(sheets(operations="product,operation,machine,time,setup\nA,cut," + rows))
    assert (step.times, step.install_time) == ({"M1": 2, "M2": 3}, 8)


@pytest.mark.parametrize(
    ("routing", "cause"),
    [
        ("job,operation,M1,M2\nA,1,3,0", "0 may mean no time, or that the machine cannot"),
        ("job,operation,M1,M2\nA,1,,", "no machine has a time"),
        ("job,operation,M1,M9\nA,1,1,2", "'M9', which is not on the sheet machines"),
        ("job,operation,M1,m1\nA,1,1,2", "a second column"),
        ("job,step,machine,time\nA,10,M1,1\nA,10a,M1,1", "must be a whole number, not '10a'"),
        ("job,step,operation,machine,time\nA,1,a,M1,1\nA,1,b,M2,1", "already the number of 'a'"),
        ("job,step,operation,machine,time\nA,1,a,M1,1\nA,,b,M2,1", "needs a step number"),
        ("job,operation,machine,time\nA,a,M1,1\nA,b,M1,1\nA,a,M2,1", "for another visit"),
        ("product,job,part,operation,machine,time\nA,B,C,a,M1,1", "not all"),
        ("job,operation,machine,time,setup,fixture_times\nA,a,M1,1,2,3/3", "depends|differs"),
        ('job,operation,machine,time,setup\nA,a,"M1, M2","2, 3","8,5"', "'8,5' is ambiguous"),
        ("job,operation,machine,time,setup\nA,a,M1,1,\nA,a,M2,1,5", "give it on each"),
        ("operation,machine,time\na,M1,1", "names no product"),
    ],
)
def test_a_routing_that_could_be_misread_is_refused(sheets, routing, cause):
    with pytest.raises(InputError, match=cause):
        read(sheets(operations=routing))


def test_a_name_is_one_however_its_spaces_and_accents_are_stored(sheets):
    routing = "job,step,machine,time\nRé 1,1.0,Fräse,1\nRe\u0301\xa01,2.0,Fra\u0308se,1"
    path = sheets(machines="id\nFräse", operations=routing)
    assert outline(path) == {"Ré 1": [("part", "1", "2")]}


@pytest.mark.parametrize(
    ("rows", "noun"),
    [
        ("Order 1,a,cut,M1,1\norder1,a,mill,M2,1", "products"),
        ("P,ring,cut,M1,1\nP,Ring,mill,M2,1", "parts"),
        ("P,a,cut,M1,1\nP,a,Cut,M2,1", "operations"),
    ],
)
def test_names_that_look_alike_are_mentioned(sheets, rows, noun):
    with pytest.warns(ShopWarning, match=f"row 3.*read as two {noun}"):
        read(sheets(operations="product,part,operation,machine,time\n" + rows))


def test_one_product_on_two_lines_is_refused(sheets):
    repairs = jobs("P").replace("op0", "regrind")
    with pytest.raises(InputError, match="not for maintenance"):
        read(sheets(operations=jobs("P"), maintenance=repairs))


def test_a_listed_product_takes_its_line_from_its_routing(sheets):
    path = sheets(products="id,quantity\nP,2", maintenance=jobs("P"))
    assert read(path).products[0].line == "maintenance"


def test_a_routing_on_a_sheet_named_process_is_read(sheets):
    assert list(outline(sheets(operations=jobs("P"), process=jobs("Q")))) == ["P", "Q"]


def test_a_record_sorted_above_the_heading_is_mentioned(sheets):
    with pytest.warns(ShopWarning, match="row 1 looks like a record"):
        read(sheets(operations="A,cut,M1,3\n" + jobs("P")))


def test_a_misspelt_part_is_mentioned(sheets):
    routing = "product,part,operation,machine,time\nP,rings,cut,M1,1\nP,,assembly,M2,1"
    with pytest.warns(ShopWarning, match="'rings' is read as another part than 'ring'"):
        read(sheets(parts="product,id,weight_kg\nP,ring,5", operations=routing))


def test_two_times_for_one_preheating_are_refused(sheets):
    with pytest.raises(InputError, match="row 3: a second time"):
        read(sheets(operations=jobs("P"), state_preheating="machine,warm_at\nM1,1\nM1,2"))
