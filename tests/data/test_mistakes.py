"""Valid files that most likely do not say what was meant."""

import pytest

from greenshop import ShopWarning, read


def test_families_that_look_alike_get_a_warning(sheets):
    routing = "job,operation,machine,time,family\nA,cut,M1,1,Steel"
    with pytest.warns(ShopWarning, match="'steel' and 'Steel' look alike"):
        read(sheets(operations=routing, changeovers="from,to,time\nsteel,brass,5"))


def test_a_date_that_lost_its_format_gets_a_warning(sheets):
    path = sheets(
        shop="setting,value\ntime_unit,min\nstart,2026-03-02 06:00",
        operations="job,operation,machine,time\nA,cut,M1,1",
        products="id,due\nA,46090.5",
    )
    with pytest.warns(ShopWarning, match="due: 46090.5 is taken as min.*2026-03-09"):
        read(path)
