from django.urls import reverse
from playwright.sync_api import expect


def test_lives_are_pasted_in_two_columns_and_fitted(visit):
    page = visit("engineer")
    page.goto(reverse("lives"))
    page.get_by_label("Paste the lives").fill("failures\tsuspensions\n100\t400\n200\t400\n300\t400\n250")
    page.get_by_role("button", name="Analyse").click()

    # Solving the Weibull likelihood equations for these seven lives gives a shape of 1.806.
    expect(page.locator("main")).to_contain_text("1.8")
    expect(page.locator(".notes")).to_contain_text("“suspensions” as lives that did not")
