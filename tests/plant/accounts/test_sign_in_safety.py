import re
from datetime import timedelta

import pytest
from django.utils import timezone

from plant.accounts.models import User
from plant.config.api import api as whole_api
from plant.operations.users.services import create_user, update_user
from tests.processes import command
from tests.records import PASSWORD


def test_ten_wrong_passwords_in_any_case_block_that_user_for_a_while(db, client, time_machine):
    def sign_in(name, password=PASSWORD):
        return client.post("/accounts/login/", {"username": name, "password": password}).status_code

    for name in ("fitter", "other"):
        create_user(username=name, role="engineer", password=PASSWORD)
    assert [sign_in(name, "wrong") for name in ("fitter", "FITTER") * 5] == [200] * 9 + [429]
    assert (sign_in("Fitter"), sign_in("other")) == (429, 302)

    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    assert sign_in("fitter") == 302


def test_guesses_at_the_old_password_are_throttled_and_an_admins_new_one_lifts_the_block(engineer, client):
    typed = {"old_password": "wrong", "new_password1": "another phrase", "new_password2": "another phrase"}
    assert [engineer.post("/accounts/password/", typed).status_code for _ in range(10)] == [200] * 9 + [429]

    update_user(user=engineer.user, sites=None, password="set by an admin")

    signed_in = client.post("/accounts/login/", {"username": "the-engineer", "password": "set by an admin"})
    assert signed_in.status_code == 302


@pytest.mark.parametrize("changes", [[False], [False, True]])
def test_a_deactivated_users_session_and_token_end_at_once_and_for_good(engineer, api, changes):
    assert (engineer.get("/").status_code, api("GET", "/assets")[0]) == (200, 200)
    for user in User.objects.all():
        for is_active in changes:
            update_user(user=user, sites=None, is_active=is_active)

    assert (engineer.get("/").status_code, api("GET", "/assets")[0]) == (302, 401)


def test_every_api_operation_needs_a_token_and_a_manager_can_write_nothing(client, api_of):
    manager = api_of("manager")
    for path, operations in whole_api.get_openapi_schema(path_prefix="")["paths"].items():
        address = re.sub(r"\{\w+\}", "1", path)
        for method in map(str.upper, operations):
            assert client.generic(method, f"/api/v1{address}").status_code == 401, (method, path)
            if method != "GET" and not path.startswith("/calc/"):
                assert manager(method, address, {})[0] == 403, (method, path)


@pytest.mark.processes
def test_djangos_deployment_check_is_clean_behind_tls(tmp_path):
    result = command(
        tmp_path, "check", "--deploy", "--fail-level", "WARNING", RAWAT_URL="https://rawat.example.org"
    )
    assert result.returncode == 0, result.stderr
