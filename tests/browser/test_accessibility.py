import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.routes import routes, whole_plant

NOT_PAGES = {"asset-suggestions", "mode-suggestions", "asset-branch", "photo"}
SHARES = 4
# Runs axe without the rules that can only find minor or moderate faults, which take a third of its time.
SERIOUS_VIOLATIONS = """async () => {
    const lesser = axe._audit.rules.filter(rule => ["minor", "moderate"].includes(rule.impact));
    const rules = Object.fromEntries(lesser.map(rule => [rule.id, {enabled: false}]));
    const results = await axe.run({rules, resultTypes: ["violations"], reporter: "no-passes"});
    return results.violations.filter(violation => ["serious", "critical"].includes(violation.impact));
}"""


def serious_violations(page):
    page.evaluate(Axe().axe_script)
    return page.evaluate(SERIOUS_VIOLATIONS)


def test_the_check_finds_a_button_without_a_name_and_pale_text(browser):
    page = browser.new_page()
    page.set_content('<html lang="en"><title>Faults</title><button></button><p style="color: #eee">Pale</p>')

    assert {violation["id"] for violation in serious_violations(page)} == {"button-name", "color-contrast"}
    page.close()


@pytest.mark.parametrize("share", range(SHARES))
def test_no_page_has_a_serious_violation_or_spills_over_a_phone(visit, site, share):
    addresses = []
    for route in routes(whole_plant(site)):
        if route.method == "get" and route.name not in NOT_PAGES:
            addresses.append(route.address)
    page, found = visit("admin"), []
    for address in [*addresses, "/accounts/login/", "/nowhere/"][share::SHARES]:
        page.set_viewport_size({"width": 360, "height": 740})
        page.goto(address)
        page.wait_for_function("() => !document.querySelector('.chart:not([data-drawn])')")
        if page.evaluate("document.documentElement.scrollWidth") > 360:
            found.append((address, "wider than a phone"))
        page.set_viewport_size({"width": 1366, "height": 850})
        for violation in serious_violations(page):
            found.append((address, violation["id"], violation["nodes"][0]["html"][:150]))
    page.problems[:] = [each for each in page.problems if "404" not in each]

    assert not found, "\n".join(map(str, found))
