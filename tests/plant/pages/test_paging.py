import pytest

from tests.records import log, text_of


@pytest.mark.slow
def test_a_very_long_list_is_counted_only_so_far_and_can_be_paged_to_its_end(engineer, pump, monkeypatch):
    monkeypatch.setattr("plant.pages.paging.COUNTED_AHEAD", 100)
    for number in range(120):
        log(pump, f"2024-03-{1 + number // 20:02}T{number % 20:02}:00", 0.5)

    def page(number):
        return text_of(engineer.get("/events/", {"page": number}))

    assert "More than 100 events" in page(1)
    assert "1 to 50 of more than 100 Next" in page(1)
    assert "51 to 100 of 120" in page(2)
    assert "101 to 120 of 120" in page(10**30)
