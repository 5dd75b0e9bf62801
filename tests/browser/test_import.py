from playwright.sync_api import expect

from plant.downtime.models import Event
from plant.transfer import tasks
from plant.transfer.models import Import

MESSY = """Stops in hall 2;;;
Machine;Date;Duration;Code
Kiln-1;03/04/2023 10:00;90;B1
Kiln 1;05/06/2023 11:00;30;B1
Kiln-1;07/08/2023 11:00;45;X9
Kiln-1;never;30;B1
"""


def upload(page, text, name="stops.csv"):
    page.goto("/imports/")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )


def answer(page, label, option):
    with page.expect_response(lambda response: response.request.method == "POST"):
        page.locator("#review").get_by_label(label).and_(page.locator("select")).first.select_option(
            label=option
        )
    expect(page.locator(".htmx-request, .htmx-settling")).to_have_count(0)


def test_from_a_messy_file_to_advice_and_back(visit):
    page = visit("admin", timezone_id="Asia/Jakarta")
    upload(page, MESSY)
    page.get_by_label("Name of the new site").fill("Hall 2")
    page.get_by_role("button", name="Upload and preview").click()

    expect(page.get_by_label("In which unit")).to_have_value("minutes")
    answer(page, "In which order", "Month first: 12/31/2024")
    expect(page.locator("#headline")).to_contain_text("4 March to 8 July 2023")
    answer(page, "Order of day and month", "Day first: 31/12/2024")
    answer(page, "Code", "Kind of stop")
    answer(page, "X9", "Planned stop")
    answer(page, "Kiln 1", "The same as Kiln-1")
    expect(page.locator("#headline")).to_have_text(
        "2 breakdowns and 1 other stop on 1 machine, 3 April to 7 August 2023, 2 hours down."
    )
    expect(page.locator("#verdict")).to_have_text("3 rows are new. 1 is rejected.")
    expect(page.locator("#rows")).to_contain_text("3 Apr 2023, 10:00")
    expect(page.locator("#rejected")).to_contain_text("“never” is not a date")
    expect(page.get_by_label("The last day that the records cover")).to_have_value("2023-08-07")
    assert not Event.objects.exists()

    page.get_by_role("button", name="Import without the rejected row").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert "Kiln-1,never,30,B1,6," in download.value.path().read_text()
    done = page.url
    page.get_by_role("link", name="See the advice for Hall 2").click()
    expect(page.locator("[data-figure=downtime]")).to_have_text("2 h")
    assert Event.objects.earliest("start").start.hour == 3  # 10:00 in Jakarta

    upload(page, MESSY + "Kiln 1;09/10/2023 11:00;60;B1\n")
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.locator("#verdict")).to_have_text("1 row is new. 3 are stored already. 1 is rejected.")

    page.goto(done)
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Undo this import").click()
    expect(page.locator("#verdict")).to_contain_text("undone")
    assert not Event.objects.exists()


SHIFT_REPORT = """Work Center,Machine,Date,Start Time,Finis.Time,Good Qty,Lost Time Description
CUT-7,01,2025-08-01,06:00,06:25,0,SETUP
CUT-7,01,2025-08-01,06:30,09:00,4100,
CUT-7,01,2025-08-01,09:00,09:45,0,KNIFE TROUBLE
CUT-7,01,2025-08-01,12:00,12:30,0,LUNCH BREAK
CUT-7,01,2025-08-01,14:00,22:00,0,NO SHIFT
CUT-7,01,2025-08-04,07:00,09:00,0,DRIVE TROUBLE
CUT-7,01,2025-08-04,09:00,13:00,7900,
CUT-7,01,2025-08-05,08:00,08:15,0,KNIFE TROUBLE
CUT-7,01,2025-08-05,10:00,10:30,0,FEEDER SEIZURE
CUT-7,01,2025-08-05,11:00,16:00,0,PLATE WIPE
CUT-7,01,2025-08-06,23:45,00:15,0,KNIFE TROUBLE
"""


def test_from_a_shift_report_to_the_right_pareto(visit):
    page = visit("admin")
    upload(page, SHIFT_REPORT)
    page.get_by_label("Name of the new site").fill("Carton")
    page.get_by_role("button", name="Upload and preview").click()

    expect(page.locator("#questions")).to_contain_text("One question")
    expect(page.get_by_label("PLATE WIPE")).to_have_value("other")
    answer(page, "FEEDER SEIZURE", "Breakdown")
    expect(page.locator("#headline")).to_have_text(
        "5 breakdowns and 4 other stops on 1 machine, 1 to 6 August 2025, 4 hours down."
    )
    page.get_by_role("button", name="Import with these answers").click()

    expect(page.locator(".lessons")).to_contain_text("CUT-7 loses the most time: 4 h in 5 breakdowns.")
    expect(page.locator(".next-step").get_by_role("link")).to_be_visible()
    page.get_by_role("link", name="“DRIVE TROUBLE” costs the most time").click()
    page.wait_for_selector(".js-plotly-plot")
    bars = page.evaluate(
        """() => [...document.querySelectorAll(".js-plotly-plot")].map(
            (chart) => [chart.layout.yaxis.ticktext, Array.from(chart.data[0].x)])"""
    )
    assert [["DRIVE TROUBLE", "KNIFE TROUBLE", "FEEDER SEIZURE"], [2, 1.5, 0.5]] in bars


def test_a_column_that_is_not_in_the_file_leads_on(visit):
    page = visit("admin")
    upload(page, "When,Crew,Hours\n2024-03-14,Blue,1\n2024-03-15,Blue,2\n")
    page.get_by_label("Name of the new site").fill("Hall")
    page.get_by_role("button", name="Upload and preview").click()

    expect(page.get_by_label("Which column holds “Machine”?")).to_have_value("")
    with page.expect_response(lambda response: response.request.method == "POST"):
        page.get_by_label("which machine is this file about?").fill("Kiln")
        page.keyboard.press("Tab")
    expect(page.locator("#headline")).to_contain_text("2 breakdowns on 1 machine")

    answer(page, "Start: date, or date and time", "Not in the file")
    question = page.get_by_label("Rawat cannot use a file without")
    expect(question.locator("option")).to_have_text(["Choose…", "When", "Crew", "Hours"])


def test_a_large_file_waits_for_the_queue_behind_a_progress_bar(visit, pump):
    rows = "".join(
        f"P-1,2024-{1 + n % 12:02}-{1 + n % 28:02} {n % 24:02}:00,0.1,{'word ' * 50}\n" for n in range(300)
    )
    page = visit("engineer")
    upload(page, "asset,start,hours,description\n" + rows)
    page.get_by_role("button", name="Upload and preview").click()

    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    assert not Event.objects.exists()
    tasks.import_file(Import.objects.get().pk)

    expect(page.locator("#verdict")).to_have_text("Imported. 300 rows are new.")


def test_the_apis_docs_page_works_with_no_other_host(visit, pump):
    page = visit("manager")
    page.get_by_role("link", name="API tokens").click()
    page.get_by_label("What is it for?").fill("Trying it")
    page.get_by_role("button", name="Make a token").click()
    token = page.locator("#new-token").input_value()

    page.get_by_role("link", name="The API's documentation").click()
    page.get_by_role("button", name="Authorize").click()
    page.locator(".modal-ux input").fill(token)
    page.get_by_role("button", name="Apply credentials").click()
    page.get_by_role("button", name="Close").last.click()
    page.get_by_text("List Assets").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()

    expect(page.locator(".live-responses-table")).to_contain_text('"P-1"')
