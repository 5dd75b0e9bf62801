from plant.accounts.models import User
from plant.accounts.services import change_password
from plant.operations.users.services import update_user
from tests.records import PASSWORD


def test_signing_in_ignores_the_case_of_the_name(client, engineer):
    wrong = client.post("/accounts/login/", {"username": "the-engineer", "password": "wrong"})
    right = client.post("/accounts/login/", {"username": "The-Engineer", "password": PASSWORD})

    assert (wrong.status_code, right.url) == (200, "/")


def test_a_user_changes_their_password_and_stays_signed_in(engineer):
    new = "another long phrase"

    engineer.post(
        "/accounts/password/", {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    )

    assert User.objects.get().check_password(new)
    assert engineer.get("/").status_code == 200


def test_a_new_password_does_not_undo_what_an_admin_has_just_changed(engineer):
    read_before_the_change = User.objects.get()
    update_user(user=engineer.user, sites=None, role="manager", is_active=False)

    change_password(user=read_before_the_change, password="another long phrase")

    user = User.objects.get()
    assert user.check_password("another long phrase")
    assert (user.role, user.is_active) == ("manager", False)
