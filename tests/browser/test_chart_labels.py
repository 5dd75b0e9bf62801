from django.urls import reverse
from playwright.sync_api import expect

from tests.records import log

LABELS = ['<a href="/x">a</a>', "<b>b</b> &amp; %{x}", "<img src=x onerror=z()>"]


def test_markup_in_a_label_shows_as_typed_and_makes_no_element(visit, pump):
    for hours, label in enumerate(LABELS, 1):
        log(pump, f"2024-03-0{hours}T08:00", 9 - hours, failure_mode=label)
    page = visit("manager")
    page.goto(f"{reverse('causes')}?by=mode&since=2024-01-01")
    chart = page.locator("#downtime-chart[data-drawn]")

    expect(chart.locator(".ytick text")).to_have_text(LABELS)
    chart.locator(".bars .point").nth(1).hover(force=True)
    expect(chart.locator(".hovertext")).to_contain_text(LABELS[1])
    expect(chart.locator("a, img, .ytick tspan")).to_have_count(0)

    table = page.locator("#downtime-chart + script + details")
    table.locator("summary").click()
    expect(table.locator("tbody td:first-child")).to_have_text(LABELS)
    expect(table.locator("b, img, a[href='/x']")).to_have_count(0)
