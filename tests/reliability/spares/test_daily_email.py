import socket
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from plant.operations.users.services import create_user
from plant.stores.services import move_stock
from plant.work.models import Order, Subscription
from plant.work.services import save_order
from reliability.dashboards.daily_email import send_daily_emails


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


def test_the_daily_email_arrives_once_and_waits_for_a_server_that_is_away(settings, site, seal, kit, worn):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", port
    for name, sites in (("here", None), ("elsewhere", [])):
        user = create_user(
            username=name, role="manager", password=None, sites=sites, email=f"{name}@example.org"
        )
        Subscription.objects.create(user=user)
    move_stock(part=kit, kind="count", quantity=0)
    save_order(order=Order(), asset=seal, title="Reseal & test", due=site.today - timedelta(days=2))
    morning = datetime.now(UTC).replace(hour=6)
    send_daily_emails(morning)

    inbox = Inbox()
    server = Controller(inbox, hostname="127.0.0.1", port=port)
    server.start()
    try:
        for moment in (morning.replace(hour=5), morning, morning.replace(hour=9)):
            send_daily_emails(moment)
    finally:
        server.stop()
    [email] = inbox
    assert (email["To"], email["Subject"]) == ("here@example.org", "Rawat: 1 due, 1 to reorder")
    assert all(
        words in email.get_content() for words in ("(overdue)", "Reseal & test", "× Kit <b> (0 in stock)")
    )
