import re
from datetime import timedelta
from smtplib import SMTPServerDisconnected

import pytest
from django.core.cache import cache
from django.core.mail import EmailMessage
from django.test import Client
from django.utils import timezone

from plant.accounts import password_reset
from plant.operations.users.services import create_user, update_user
from tests.records import PASSWORD, errors_of, text_of

ADDRESS, NEW = "fitter@example.org", "another long phrase"
SPENT = "This link no longer works"


@pytest.fixture
def fitter(db, settings):
    settings.EMAIL_HOST, settings.PUBLIC_URL = "mail.example.org", "http://rawat.example.org"
    cache.clear()
    return create_user(username="Fitter", role="engineer", password=PASSWORD, email=ADDRESS)


def ask(address=ADDRESS, **headers):
    response = Client(headers=headers).post("/accounts/reset/", {"email": address}, follow=True)
    password_reset.sender.submit(lambda: None).result()
    return response


def link_in(email):
    return re.search(r"^http://rawat\.example\.org(/\S+)$", email.body, re.MULTILINE)[1]


def choose(client, link, password=NEW):
    form = client.get(link)["Location"]
    return client.post(form, {"new_password1": password, "new_password2": password}, follow=True)


def sign_in(password):
    return Client().post("/accounts/login/", {"username": "fitter", "password": password}).status_code


def test_the_link_sets_a_new_password_once_and_ends_other_sessions(fitter, client, mailoutbox):
    elsewhere = Client()
    elsewhere.force_login(fitter)
    assert 'href="/accounts/reset/"' in client.get("/accounts/login/").text

    ask(ADDRESS.upper())
    [email] = mailoutbox
    assert (email.to, "for Fitter in Rawat" in email.body) == ([ADDRESS], True)
    assert "Your password has been changed." in text_of(choose(client, link_in(email)))

    assert (client.get("/").status_code, elsewhere.get("/").status_code) == (200, 302)
    assert SPENT in text_of(Client().get(link_in(email)))
    assert (sign_in(PASSWORD), sign_in(NEW)) == (200, 302)


def test_a_weak_password_is_refused(fitter, client, mailoutbox):
    ask()

    assert "too common" in errors_of(choose(client, link_in(mailoutbox[0]), "password"))["new_password2"]


def test_it_ends_a_lockout(fitter, client, mailoutbox):
    assert [sign_in("wrong") for _each in range(10)][-1] == 429

    ask()
    choose(client, link_in(mailoutbox[0]))
    assert sign_in(NEW) == 302


def test_the_link_lasts_an_hour(fitter, client, mailoutbox, time_machine):
    ask()
    time_machine.move_to(timezone.now() + timedelta(minutes=61))

    assert SPENT in text_of(client.get(link_in(mailoutbox[0])))


def test_an_unknown_address_gets_the_same_answer_and_no_email(fitter, mailoutbox):
    assert text_of(ask("nobody@example.org")) == text_of(ask())
    assert [email.to for email in mailoutbox] == [[ADDRESS]]


def test_the_link_never_takes_the_host_of_the_request(fitter, settings, mailoutbox):
    settings.ALLOWED_HOSTS = ["*"]
    ask(host="other.example.org")

    assert link_in(mailoutbox[0]).startswith("/accounts/reset/")
    assert "other.example.org" not in mailoutbox[0].message().as_string()


def test_a_deactivated_user_gets_no_link_and_cannot_use_an_earlier_one(fitter, client, mailoutbox):
    ask()
    update_user(user=fitter, sites=None, is_active=False)
    ask()

    [email] = mailoutbox
    assert SPENT in text_of(client.get(link_in(email)))
    update_user(user=fitter, sites=None, is_active=True)
    assert SPENT in text_of(client.get(link_in(email)))


def test_an_address_gets_three_emails_an_hour(fitter, mailoutbox, time_machine):
    answers = {text_of(ask(address)) for address in (ADDRESS, ADDRESS.title()) * 3}
    assert (len(answers), len(mailoutbox)) == (1, 3)

    time_machine.move_to(timezone.now() + timedelta(minutes=61))
    ask()
    assert len(mailoutbox) == 4


def test_a_failing_mail_server_is_logged_and_changes_no_answer(fitter, monkeypatch, caplog):
    def fail(email):
        raise SMTPServerDisconnected("It hung up")

    monkeypatch.setattr(EmailMessage, "send", fail)

    assert "Check your email" in text_of(ask())
    assert "Could not send a password reset email: It hung up" in caplog.text


@pytest.mark.parametrize("unset", ["EMAIL_HOST", "PUBLIC_URL"])
def test_without_a_mail_server_or_an_address_it_says_to_ask_an_admin(fitter, settings, mailoutbox, unset):
    setattr(settings, unset, "")

    assert ("Ask an admin to set a new one" in text_of(ask()), mailoutbox) == (True, [])


@pytest.mark.parametrize("link", ["MQ/wrong", "AA/1-2", "_w/set-password", f"{'OTk5' * 20}/1-2"])
def test_a_damaged_link_says_so(fitter, client, link):
    assert SPENT in text_of(client.post(f"/accounts/reset/{link}/"))
