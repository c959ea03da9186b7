import csv
import re

import pytest
from samples import INPUTS
from typer.main import get_command

from greenshop import InputError, ShopWarning, read, solve
from greenshop.cli import app

pytestmark = pytest.mark.filterwarnings("error::greenshop.ShopWarning")

TWO_WAYS = INPUTS / "08b-classic-job-shop-misread.txt"
PAIRS = "0 4 1 3 2 5\n1 6 2 2 0 3\n2 4 0 5 1 2\n"
TIMES, MACHINES = "4 3 5\n6 2 3\n4 5 2\n", "1 2 3\n2 3 1\n3 1 2\n"
SEEDS = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
TAILLARD = f"{SEEDS} 3 3 840612802 398197754 14 12\nTimes\n{TIMES}Machines\n{MACHINES}"
OR_LIBRARY = f" ++++++\n\n instance toy3\n\n ++++++\n A 3x3 instance (Table 1, no. 5)\n3 3\n{PAIRS}"
FLEXIBLE = "2 2 1 3 2 5 1 2 4\n2 1 2 2 2 1 6 2 7\n"
OPTIONS = "2 0 3 1 5\n1 1 4\n1 1 2\n2 0 6 1 7\n"


@pytest.fixture
def opened(tmp_path):
    def open_text(text, **options):
        (tmp_path / "x.txt").write_text(text)
        return read(tmp_path / "x.txt", **options)

    return open_text


def makespan(shop):
    result = solve(shop, method="cpsat", workers=1)
    assert result.status == "optimal"
    return result.schedules[0].makespan


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("08-classic-job-shop.txt", 14),
        ("08c-taillard.txt", 14),
        ("09-graph-with-job-column.txt", 9),
        ("11-wrapped-lines.fjs", 9),
    ],
)
def test_a_file_with_one_reading_is_read_without_a_word(name, value):
    assert makespan(read(INPUTS / name)) == value


def test_a_fourth_number_in_the_header_is_announced():
    with pytest.warns(ShopWarning, match=r"first 3 numbers \(3\) is ignored"):
        shop = read(INPUTS / "10-four-number-header.fjs")
    assert makespan(shop) == 9


def test_a_file_with_two_readings_is_refused_until_one_is_named():
    with pytest.raises(InputError, match=r"--format flexible.*--format job-shop"):
        read(TWO_WAYS)
    assert makespan(read(TWO_WAYS, format="job-shop")) == 13
    assert makespan(read(TWO_WAYS, format="flexible")) == 4


def test_every_command_that_reads_an_instance_takes_a_format():
    lacking = {
        name
        for name, command in get_command(app).commands.items()
        if "format" not in {parameter.name for parameter in command.params}
    }
    assert lacking == {"init", "instances", "generate", "serve"}


def test_the_format_reaches_the_reader_from_the_command_line(cli, tmp_path):
    (tmp_path / "two.txt").write_text(TWO_WAYS.read_text())
    (tmp_path / "best_known.csv").write_text("instance,lower,upper\ntwo,13,13\n")
    assert "--format job-shop" in cli("bench", ".", status=2)
    assert "1 proved" in cli("bench", ".", "--format", "job-shop", "--out", "runs")
    assert "6 tasks" in cli("inspect", "two.txt", "--format", "job-shop")


@pytest.mark.parametrize(
    ("source", "format", "message"),
    [
        (TWO_WAYS, "jobshop", "did you mean 'job-shop'"),
        (TWO_WAYS, "taillard", "line 2: after the job's 3 times"),
        ("small-shop", "graph", "but this is JSON"),
    ],
)
def test_a_format_that_does_not_fit_is_refused(source, format, message):
    with pytest.raises(InputError, match=message):
        read(source, format=format)


@pytest.mark.parametrize(
    "text",
    [
        OR_LIBRARY + " ++++++\n EOF\n",
        f"#++++\n# instance toy3\n#++++\n3\t3\n{PAIRS}",
        "3 3\n1 4 2 3 3 5\n2 6 3 2 1 3\n3 4 1 5 2 2\n",
        "3 3\n0 4 1 3\n 2 5\n1 6 2\n 2 0 3\n2 4 0 5 1 2\n",
        TAILLARD,
        f"3 3 840612802 398197754 14 12\n{TIMES}{MACHINES}",
        f"3 3\nMachines:\n{MACHINES}\nTimes:\n{TIMES}",
        f"3 3\n{TIMES}0 1 2\n1 2 0\n2 0 1\n",
        f"3 3\n4 3\n5\n6 2\n3\n4 5 2\n{MACHINES}",
    ],
)
def test_one_job_shop_in_all_its_forms(opened, text):
    assert opened(text) == opened(f"3 3\n{PAIRS}")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (f"4 2 2\n0 1 1\n2 3 2\n{OPTIONS}", f"4 2 2\n0 1\n2 3\n{OPTIONS}"),
        ("2 1 2\n0 1\n2 0 3\n 1 5\n1 1 4\n", "2 1 2\n0 1\n2 0 3 1 5\n1 1 4\n"),
        (
            f"2 2\n{FLEXIBLE}0 1\n2\n1 0\n9\n2 1\n0\n",
            f"2 2\n{FLEXIBLE}0 1 2\n1 0 9\n2 1 0\n",
        ),
    ],
)
def test_wrapping_and_a_job_column_change_nothing(opened, text, plain):
    assert opened(text) == opened(plain)


@pytest.mark.parametrize(
    ("text", "format", "remark"),
    [
        ("2 3\n0 4 1 3 0 5\n1 6 2 2\n", "job-shop", "job 1 does not visit each machine once"),
        ("2 3\n1 2 0 5 1 4\n1 2 2 6 0 3\n", "flexible", "could also be a job shop"),
        ("2 2\n2 2 1 3 2 5 1\n2 4 2 1 2 2 2 1 6 2 7\n", "flexible", "middle of a line"),
        (f"2 2\n{FLEXIBLE}" + "1 2 3 4\n" * 4, "flexible", "may hold setup times"),
        (f"3 3\nprocessing times :\n{TIMES}machines :\n{MACHINES}", "taillard", "open shop"),
    ],
)
def test_a_doubtful_reading_is_announced_until_its_format_is_named(opened, text, format, remark):
    with pytest.warns(ShopWarning, match=remark):
        shop = opened(text)
    assert shop == opened(text, format=format)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"2 2\n{FLEXIBLE}" + "0 2 3 4\n" * 8, "seems to be a flexible job shop with setup times"),
        (f"2 2\n{FLEXIBLE}" + "0 2\n" * 4, "seems to be a flexible job shop with setup times"),
        (f"3 3\n{PAIRS}" + TIMES * 3, "job shop or flow shop with setup times"),
        (f"3 3\n{PAIRS}SSD\nM0\n{TIMES}M1\n{TIMES}M2\n{TIMES}", "a shop with setup times"),
        ("2 2 3\n1 2 1 2 1 7 3 9 2 1 2 8\n1 1 2 2 1 5 2 6\n", "a flexible job shop with workers"),
        ("2 2 3\n1 2 1 3 7 2 1 9\n2 1 2 2 5 1 1 3 8\n", "a flexible job shop with workers"),
        (f"3 3 2\n{PAIRS}", "a job shop with 2 workers"),
        (f"3 3 873654221 20 18\nprocessing times :\n{TIMES}", "seems to be a flow shop"),
        (f"4 2 2\n0 1 7\n2 3 9\n{OPTIONS}", "seems to have time lags"),
        (OR_LIBRARY * 2, "seems to hold 2 instances"),
        (TAILLARD * 3, "seems to hold 3 instances"),
        ("3 3\n0 4 1 3 2 5\n1 6 2 2 0 3\n", "line 3: the file ends after 2 of its 3 jobs"),
        ("3 3\n0 4 1 3 2 5\n1 6 2 2 0\n2 4 0 5 1 2\n", "line 3: the numbers end where a time"),
        (f"3 3\n{TIMES}1 2 3\n2 3 1\n3 1 7\n", "line 7: unknown machine 7"),
        (f"3 3\nDue dates\n{TIMES}{MACHINES}", "'Due dates' above this line"),
        (f"2 2 1,5\n{FLEXIBLE}", "line 1: '1,5' is not a number"),
        ("Dear all,\nthe shop is attached.\n", "neither JSON nor a benchmark file"),
    ],
)
def test_a_file_that_is_not_read_is_told_what_it_is(opened, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        opened(text)


def test_the_large_public_instances_open_without_a_word(benchmarks):
    folder = benchmarks / "large-classics"
    listing = csv.DictReader((folder / "best_known.csv").read_text().splitlines())
    shops = {row["instance"]: read(folder / f"{row['instance']}.txt") for row in listing}
    assert (len(shops["ta62js"].products), len(shops["ta62js"].machines)) == (50, 20)
