from playwright.sync_api import expect

from reliability.methods.distributions.registry import LAWS, PARAMETERS


def test_the_settings_show_only_the_parameters_of_the_stated_family(visit, pump):
    page = visit("engineer")
    page.goto(f"/assets/{pump.pk}/settings/")

    for family, law in [*LAWS.items(), ("", None)]:
        page.get_by_label("Stated distribution", exact=True).select_option(family)

        for name, parameter in PARAMETERS.items():
            is_its_own = law is not None and parameter in law.parameters
            expect(page.locator(f"#id_{name}")).to_be_visible(visible=is_its_own)
