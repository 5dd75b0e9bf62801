from datetime import datetime
from zoneinfo import ZoneInfo

from plant.timekeeping.local_time import instant
from tests.records import at

BERLIN = ZoneInfo("Europe/Berlin")


def test_an_end_in_the_repeated_hour_is_the_one_after_its_start():
    start = instant(datetime(2024, 10, 27, 2, 50), BERLIN)

    assert instant(datetime(2024, 10, 27, 2, 10), BERLIN, after=start) == at("2024-10-27 01:10")
