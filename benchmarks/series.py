"""How long a year of quarter-hour prices takes to read, in the layout of ENTSO-E.

python benchmarks/series.py
"""

import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import greenshop

ZONE, STEP = ZoneInfo("Europe/Berlin"), timedelta(minutes=15)


def invented_year() -> str:
    first = datetime(2026, 1, 1, tzinfo=ZONE).astimezone(UTC)
    stamps = [f"{(first + n * STEP).astimezone(ZONE):%d/%m/%Y %H:%M:%S}" for n in range(35_041)]
    rows = (
        f'"{stamps[n]} - {stamps[n + 1]}","BZN|DE-LU","Without Sequence","{n * 79 % 20_000 / 100}"'
        for n in range(35_040)
    )
    return "\n".join(['"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)"', *rows])


def main() -> None:
    week = greenshop.read("week").model_copy(update={"time_zone": ZONE.key})
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / "prices.csv").write_text(invented_year())
        for finish_by in ("2026-06-10", "2026-12-31"):
            began, used = time.monotonic(), time.process_time()
            shop = week.model_copy(update={"finish_by": finish_by})
            kept = len(greenshop.with_series(shop, price_series=path).energy_price.values)
            wall, cpu = time.monotonic() - began, time.process_time() - used
            print(f"finish_by {finish_by}: {kept} values kept, {wall:.2f} s ({cpu:.2f} s of CPU)")


if __name__ == "__main__":
    main()
