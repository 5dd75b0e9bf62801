"""The page for a bare list of lives."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.records import errors_of, text_of
from tests.reliability.analysis.histories import NIST, nist_lines


def test_the_page_takes_a_file_and_keeps_its_lives_for_the_next_change(signed_in):
    client = signed_in("manager")
    file = SimpleUploadedFile("lives.csv", ("time;state\n" + nist_lines("{};F", "500;S")).encode())

    first = client.post("/lives/", {"file": file, "unit": "km"})
    again = client.post("/lives/", {"lives": first.context["form"]["lives"].value(), "bounds": "fisher"})

    assert again.context["report"].fits["weibull"].law.shape == pytest.approx(NIST[0], rel=1e-4)
    assert "Complete times: 10. Cut short: 10." in text_of(first)
    assert (
        "Row 2: “-4” cannot be a life. A life must be above zero"
        in errors_of(client.post("/lives/", {"lives": "5\n-4\n9"}))["lives"]
    )
