from django.urls import reverse
from playwright.sync_api import expect


def test_lives_are_pasted_in_two_columns_and_fitted(visit):
    page = visit("engineer")
    page.goto(reverse("lives"))
    page.get_by_label("Paste the lives").fill("failures\tsuspensions\n100\t400\n200\t400\n300\t400\n250")
    page.get_by_role("button", name="Analyse").click()

    expect(page.locator(".notes").first).to_contain_text("“suspensions” as lives that did not")
