import pytest
from django.core.management import CommandError

from plant.accounts.models import User
from plant.assets.services.sites import create_site
from plant.operations.users.first_admin import first_admin_path
from tests.records import PASSWORD, errors_of, run, text_of

NEW_USER = {"username": "night-shift", "role": "engineer", "password": PASSWORD, "is_active": "on"}


def test_the_printed_link_creates_the_first_admin_once(client, db):
    link = first_admin_path()
    assert client.get(link[:-3] + "zz/").status_code == 404

    client.post(link, {"username": "first", "password": PASSWORD, "again": PASSWORD})

    assert User.objects.get().is_admin_everywhere
    assert client.get("/").status_code == 200
    assert client.get(link).status_code == 404
    assert first_admin_path() is None


def test_create_user_takes_the_password_from_the_environment(site, monkeypatch):
    monkeypatch.setenv("RAWAT_PASSWORD", PASSWORD)

    run("create_user", "planner", "--role", "manager", "--site", "works")

    user = User.objects.get()
    assert (user.role, user.all_sites, user.site_ids, user.check_password(PASSWORD)) == (
        "manager",
        False,
        [site.pk],
        True,
    )
    with pytest.raises(CommandError, match="already a user"):
        run("create_user", "Planner", "--role", "manager")
    with pytest.raises(CommandError, match=r'no site "NOWHERE"\. The sites are: WORKS'):
        run("create_user", "other", "--role", "manager", "--site", "NOWHERE")


def test_an_admin_adds_a_user_and_the_history_says_so_without_the_password(admin, site):
    assert (
        "too short"
        in errors_of(admin.post("/accounts/users/new/", {**NEW_USER, "all_sites": "on", "password": "x"}))[
            "password"
        ]
    )

    admin.post("/accounts/users/new/", {**NEW_USER, "sites": [site.pk]})

    page = text_of(admin.get(f"/accounts/users/{User.objects.get(username='night-shift').pk}/changes/"))
    assert "the-admin added user" in page
    assert "Site Works" in page
    assert "md5" not in page


def test_a_deactivated_user_is_signed_out_at_once(admin, engineer):
    admin.post(
        f"/accounts/users/{engineer.user.pk}/",
        {"username": "the-engineer", "role": "engineer", "all_sites": "on"},
    )

    assert engineer.get("/").status_code == 302


def test_the_last_admin_cannot_lock_everyone_out(admin):
    typed = {"username": "the-admin", "role": "manager", "all_sites": "on", "is_active": "on"}

    assert "last admin" in errors_of(admin.post(f"/accounts/users/{admin.user.pk}/", typed))["__all__"]
    assert User.objects.get().is_admin


def test_an_admin_of_one_site_cannot_reach_beyond_it(signed_in, site, admin):
    local = signed_in("admin", sites=[site], name="local")
    other = create_site(tag="OTHER", name="Other")

    assert local.get(f"/accounts/users/{admin.user.pk}/").status_code == 404
    assert "sites" in errors_of(local.post("/accounts/users/new/", {**NEW_USER, "sites": [other.pk]}))
    local.post("/accounts/users/new/", {**NEW_USER, "sites": [site.pk], "all_sites": "on"})
    assert not User.objects.get(username="night-shift").all_sites
