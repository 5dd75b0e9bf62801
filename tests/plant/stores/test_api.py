def test_parts_and_orders_through_the_api(api, api_of, seal):
    _status, part = api(
        "POST", "/parts", {"site": "works", "name": "Kit", "unit_price": 9.5, "fits": [{"asset": seal.pk}]}
    )
    for _retry in range(2):
        api(
            "POST",
            f"/parts/{part['id']}/movements",
            {"kind": "receipt", "quantity": 5},
            **{"Idempotency-Key": "a"},
        )
    status, order = api(
        "POST",
        "/orders",
        {
            "asset": seal.pk,
            "title": "Reseal",
            "renews": True,
            "checklist": ["Drain"],
            "assignee": "api-engineer",
        },
    )
    assert (status, api("GET", "/orders?state=open")[1]["count"]) == (201, 1)
    assert (
        api("PATCH", f"/orders/{order['id']}", {"assignee": "nobody"})[1]["detail"][0]["field"] == "assignee"
    )

    done = {"stop_hours": 1.5, "ticked": ["Drain"], "parts": [{"part": part["id"], "quantity": 2}]}
    assert api_of("manager")("POST", f"/orders/{order['id']}/complete", done)[0] == 403
    first, again = (api("POST", f"/orders/{order['id']}/complete", done)[1] for _retry in range(2))
    assert (first, first["state"], api("GET", f"/parts/{part['id']}")[1]["stock"]) == (again, "done", 3)
    assert api("GET", f"/events/{first['event']}")[1]["kind"] == "renewal"
    assert api("GET", f"/events/{first['event']}/parts")[1] == {"parts": done["parts"]}


def test_a_list_of_fits_replaces_the_stored_one(api, pump, seal):
    _status, part = api("POST", "/parts", {"site": "works", "name": "Kit", "fits": [{"asset": pump.pk}]})
    address = f"/parts/{part['id']}"

    assert api("PATCH", address, {"name": "Seal kit"})[1]["fits"] == [{"asset": pump.pk, "quantity": 1}]
    new_fits = [{"asset": seal.pk, "quantity": 2}]
    assert api("PATCH", address, {"fits": new_fits})[1]["fits"] == new_fits


def test_a_refused_fit_leaves_the_whole_part_as_it_was(api, site, pump):
    _status, part = api("POST", "/parts", {"site": "works", "name": "Kit", "fits": [{"asset": pump.pk}]})
    address = f"/parts/{part['id']}"

    status, _problems = api("PATCH", address, {"name": "Seal kit", "fits": [{"asset": site.asset.pk}]})

    assert status == 422
    assert api("GET", address)[1] == part
