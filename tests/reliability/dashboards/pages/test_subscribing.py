from plant.operations.users.services import update_user
from plant.work.models import Subscription
from tests.records import text_of


def test_the_daily_email_needs_a_server_and_an_address_and_can_be_stopped(settings, engineer):
    def asked(**form):
        return text_of(engineer.post("/work/email/", form, follow=True))

    settings.EMAIL_HOST = ""
    assert "No mail server is set up" in asked()
    settings.EMAIL_HOST = "mail.example.org"
    assert "You have no email address" in asked()
    assert not Subscription.objects.exists()

    update_user(user=engineer.user, sites=None, email="fitter@example.org")
    assert "an email each morning" in asked()
    assert Subscription.objects.get().user == engineer.user
    assert "no more daily emails" in asked(stop="")
    assert not Subscription.objects.exists()
