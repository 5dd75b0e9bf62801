from plant.accounts.models import ApiToken
from tests.records import run


def status_with(client, token):
    return client.get("/api/v1/assets", headers={"Authorization": f"Bearer {token}"}).status_code


def test_a_token_is_stored_hashed_and_works_until_it_is_revoked(client, engineer):
    token = run("create_token", "the-engineer")[0].removesuffix("\n")
    stored = ApiToken.objects.get()

    assert token not in repr(vars(stored))
    assert (status_with(client, token), status_with(client, token + "x")) == (200, 401)
    engineer.post(f"/accounts/tokens/{stored.pk}/revoke/")
    assert status_with(client, token) == 401


def test_a_token_made_on_the_page_is_shown_once(client, engineer):
    token = engineer.post("/accounts/tokens/", {"name": "Historian"}).context["token"]

    assert status_with(client, token) == 200
    assert token.encode() not in engineer.get("/accounts/tokens/").content


def test_being_signed_in_is_no_token(engineer):
    assert engineer.get("/api/v1/assets").status_code == 401
