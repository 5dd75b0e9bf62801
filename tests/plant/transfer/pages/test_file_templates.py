"""The templates can be imported as they are downloaded."""

import pytest
from django.urls import reverse

from plant.assets.models import Asset
from plant.stores.models import Part
from tests.records import run, run_json

# In the order of importing, with the number of example rows.
ROWS = {"assets": 5, "log": 5, "readings": 3, "fmea": 2, "parts": 3}


@pytest.fixture
def downloaded(admin, saved):
    def download(route, subject, ending):
        address = f"?template={subject}&amp;export={ending}"
        assert address in admin.get(reverse(route)).content.decode()
        response = admin.get(reverse(route) + address.replace("&amp;", "&"))
        return saved(b"".join(response.streaming_content), ending)

    return download


@pytest.mark.parametrize("language", ["en", "id"])
@pytest.mark.parametrize("ending", ["xlsx", "csv"])
def test_each_template_imports_whole_without_a_question(admin, site, downloaded, language, ending):
    admin.cookies["django_language"] = language
    for subject, count in ROWS.items():
        status, answer = run_json(f"import_{subject}", downloaded("imports", subject, ending))
        assert (status, answer["imported"], answer["unread"]) == (0, count, []), answer

    # The log and the FMEA found the components that the assets gave.
    assert Asset.objects.filter(tag__startswith="EX-").count() == ROWS["assets"]
    assert str(Part.objects.with_stock().get(unit="kg").stock) == "3.4"
    answer = run_json("fit", downloaded("lives", "lives", ending))[1]
    assert [(each["failures"], each["suspensions"]) for each in answer["histories"]] == [(6, 2)]


def test_each_import_says_in_a_sentence_what_its_file_holds(site, downloaded):
    sentences = {
        "assets": "1 group, 2 machines and 2 components.",
        "fmea": "2 failure modes on 2 machines.",
        "parts": "3 parts, 3 of them in stock.",
    }
    for subject, sentence in sentences.items():
        assert sentence in run(f"import_{subject}", downloaded("imports", subject, "csv"))[0]


def test_the_log_needs_no_other_file_before_it(site, downloaded):
    assert run_json("import_log", downloaded("imports", "log", "csv"))[1]["imported"] == ROWS["log"]


@pytest.mark.parametrize("query", ["template=users&export=csv", "template=log&export=pdf", "template=log"])
def test_there_are_no_other_templates(engineer, query):
    assert engineer.get(f"{reverse('imports')}?{query}").status_code == 404
