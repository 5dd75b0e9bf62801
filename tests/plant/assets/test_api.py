from tests.cases import assert_agrees


def test_assets_are_filtered_and_paged(workshop, api):
    def tags(query):
        answer = api("GET", f"/assets?{query}")[1]
        return [item["tag"] for item in answer["items"]], answer["count"]

    assert tags("site=workshop&level=machine&limit=2&offset=1") == (["OVEN", "SAW"], 3)
    assert tags("tag=press/seal&site=&level=") == (["PRESS/Seal"], 1)
    assert_agrees(
        api("GET", f"/assets/{workshop('OVEN').pk}")[1],
        {"installed": "2024-03-10T12:00:00+01:00", "class": None, "site": "WORKSHOP"},
    )


def test_readings(pump, api):
    first, second = (
        api("POST", "/readings", {"asset": pump.pk, "at": f"2024-03-0{day}", "hours": 10 * day})[1]
        for day in (1, 2)
    )

    assert (
        api("POST", "/readings", {"asset": pump.pk, "at": "2024-03-03", "hours": 5})[1]["detail"][0]["field"]
        == "hours"
    )
    assert api("PATCH", f"/readings/{second['id']}", {"hours": 25})[1]["hours"] == 25
    assert api("DELETE", f"/readings/{first['id']}")[0] == 204
    assert [item["hours"] for item in api("GET", f"/readings?asset={pump.pk}")[1]["items"]] == [25]
