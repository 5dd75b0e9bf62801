from datetime import date

import pytest
from django.urls import reverse

from plant.assets.services.sites import create_site
from plant.assets.services.tree import add_asset
from plant.stores.models import Part
from plant.stores.services import move_stock, save_part, set_fit
from plant.work import services
from plant.work.models import Order, Task
from tests.forms import submit
from tests.records import errors_of, text_of


@pytest.fixture(autouse=True)
def _on_wednesday_13_march(travel):
    travel("2024-03-13T10:00")


def order_on(asset, title="Job", day=13, **details):
    return services.save_order(order=Order(), asset=asset, title=title, due=date(2024, 3, day), **details)


def weekly(asset, title, first_day):
    first = date(2024, 3, first_day)
    return services.save_task(task=Task(), asset=asset, title=title, every=1, unit="weeks", first_due=first)


def test_a_task_written_by_hand_hands_its_edits_on_to_its_order(engineer, pump):
    address = f"{reverse('task-add')}?asset={pump.pk}"
    assert list(errors_of(submit(engineer, address, title="Grease", every="1,5"))) == ["every"]

    page = submit(
        engineer, address, title="Grease", every=2, first_due="2024-03-15", checklist="Wipe\r\nFill"
    )
    assert "Every 2 weeks, next on 15 Mar 2024." in text_of(page)

    submit(engineer, reverse("task-edit", args=[Task.objects.get().pk]), assignee=engineer.user.pk)
    order = Order.objects.get()
    assert (order.due, order.steps, order.assignee) == (date(2024, 3, 15), ["Wipe", "Fill"], engineer.user)


def test_an_order_written_by_hand_is_due_today_and_can_be_moved(engineer, pump):
    address = reverse("order-add")
    assert list(errors_of(submit(engineer, address, asset_text="Fan", title="Paint"))) == ["asset"]
    assert "Today" in text_of(submit(engineer, address, asset_text="p-1", title="Paint"))

    address = reverse("order-edit", args=[Order.objects.get(asset=pump, task=None).pk])
    assert errors_of(submit(engineer, address, due="0024-03-10")) == {"due": "Check the year."}
    assert "3 days overdue" in text_of(submit(engineer, address, due="2024-03-10"))


def test_cancelling_needs_a_reason_and_the_task_comes_round_again(engineer, pump):
    address = reverse("order-cancel", args=[weekly(pump, "Grease", 13).orders.get().pk])
    assert list(errors_of(submit(engineer, address, "Cancel the order"))) == ["reason"]

    page = text_of(submit(engineer, address, "Cancel the order", reason="No grease"))
    assert ("Cancelled, 13 Mar 2024" in page, "Notes No grease" in page) == (True, True)
    assert Order.objects.open().get().due == date(2024, 3, 20)
    assert "0 on time, 0 late, 1 not done" in text_of(engineer.get(reverse("orders")))


def test_a_renewal_saved_on_the_way_still_takes_all_of_its_parts(engineer, site, seal):
    kit, oil = (save_part(part=Part(site=site), name=name) for name in ("Kit", "Oil"))
    for part in (kit, oil):
        move_stock(part=part, kind="count", quantity=10)
        set_fit(part=part, asset=seal, quantity=2)
    address = order_on(seal, renews=True).get_absolute_url()

    def stock():
        return [part.stock for part in Part.objects.with_stock().order_by("pk")]

    submit(engineer, address, "Save for now", notes="Begun")
    assert stock() == [10, 10]
    submit(engineer, address, "Save for now", **{f"parts-part_{kit.pk}": 3})
    submit(engineer, address, "Complete")
    assert stock() == [7, 8]


def test_parts_that_were_all_set_to_zero_are_not_expected_again(engineer, site, seal):
    kit = save_part(part=Part(site=site), name="Kit")
    move_stock(part=kit, kind="count", quantity=10)
    set_fit(part=kit, asset=seal, quantity=2)
    address = order_on(seal, renews=True).get_absolute_url()

    submit(engineer, address, "Save for now", **{f"parts-part_{kit.pk}": 0})
    assert "The order is done, and the job is in the log." in text_of(submit(engineer, address, "Complete"))
    assert Part.objects.with_stock().get().stock == 10
    assert "\N{MINUS SIGN}0" not in text_of(engineer.get(kit.get_absolute_url()))


class TestCalendars:
    @pytest.fixture(autouse=True)
    def _work(self, _on_wednesday_13_march, travel, pump):
        travel("2024-03-01")
        weekly(pump, "Grease", 5)
        travel("2024-03-13T10:00")
        services.complete_order(order=order_on(pump, "Paint", 11))
        services.cancel_order(order=order_on(pump, "Polish", 14), reason="No need")
        order_on(pump, "Align", 15, checklist="Lock out")
        fan = add_asset(parent=create_site(tag="MINE", name="Mine").asset, level="machine", name="Fan")
        order_on(fan, "Balance", 16)

    def test_the_month_has_orders_on_their_days_and_a_tasks_days_to_come(self, engineer, site):
        page = engineer.get(reverse("work-month"), {"site": site.pk})

        days = [each for week in page.context["weeks"] for each in week]
        assert (days[0][0], days[-1][0]) == (date(2024, 2, 26), date(2024, 3, 31))
        # The overdue order of the 5th stands for the 12th too.
        assert [(day.day, job.title, type(job)) for day, jobs in days for job in jobs] == [
            (5, "Grease", Order),
            (11, "Paint", Order),
            (15, "Align", Order),
            (19, "Grease", Task),
            (26, "Grease", Task),
        ]
        assert all(words in text_of(page) for words in ("Tue 5 ! Grease P-1", "Mon 11 ✓ Paint P-1"))

    def test_the_week_begins_with_what_is_overdue_and_keeps_to_the_users_sites(self, signed_in, site):
        page = text_of(signed_in("manager", sites=[site]).get(reverse("work-week")))

        expected = [
            "Overdue from before Grease",
            "Monday 11 March ✓ Paint",
            "Friday 15 March Align",
            "☐ Lock out",
        ]
        assert sorted(expected, key=page.index) == expected
        assert "Saturday 16 March Nothing is due." in page

    @pytest.mark.parametrize(("day", "monday"), [("2024-03-24", 18), ("0001-01-01", 11), ("soon", 11)])
    def test_a_day_leads_to_its_week_or_else_to_this_one(self, engineer, day, monday):
        assert f"The week from {monday} Mar 2024" in text_of(engineer.get(reverse("work-week"), {"day": day}))
