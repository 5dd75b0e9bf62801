import pytest


@pytest.mark.parametrize("served_as_demo", [False, True])
def test_no_one_signs_in_without_a_password_on_real_records(client, signed_in, settings, served_as_demo):
    settings.DEMO = served_as_demo
    signed_in("admin", name="demo-admin")

    assert client.post("/accounts/demo/", {"role": "admin"}).status_code == 404
