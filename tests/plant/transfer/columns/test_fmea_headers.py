"""An FMEA is read in each language's own form."""

import io

import pytest
import xlsxwriter

from tests.records import run_json

ROW = ["Pump", "Leak", "Worn seal", "Less flow", 4, 3, 2, 24, "Inspect"]
EXPECTED = {
    "component": "Pump",
    "failure_mode": "Leak",
    "cause": "Worn seal",
    "effect": "Less flow",
    "severity": 4,
    "occurrence": 3,
    "detection": 2,
}
# Each with the band that stands over its ratings.
HEADERS = [
    (
        "Criticité",
        "Composants|Modes de défaillance|Causes possibles|Effets sur le système|G|F|D|C|Actions à mener",
    ),
    ("Cotation", "Élément|Mode de défaillance potentiel|Cause de la défaillance|Effet|G|O|D|IPR|Responsable"),
    (
        "Indices",
        "Organe|Défaillance|Causes|Conséquences|Gravité (G)|Fréquence (F)|Non-détection|Criticité|Action",
    ),
    (
        "Evaluación",
        "Componente|Modo potencial de la falla|Causa(s) potencial(es)|Efecto de la falla|S|O|D|NPR|Acciones",
    ),
    (
        "Situación",
        "Elemento|Modos de fallo|Causas del fallo|Efectos|Índice de gravedad|F|D|IPR|Acción correctora",
    ),
    ("Índices", "Item|Modo de falha|Causa da falha|Efeito da falha|G|O|D|NPR|Ações preventivas"),
    (
        "Bewertung",
        "Bauteil|Möglicher Fehler|Mögliche Fehlerursachen|Mögliche Fehlerfolgen|B|A|E|RPZ|Maßnahmen",
    ),
]


@pytest.fixture
def answer_to(pump, saved):
    return lambda content: run_json("import_fmea", saved(content), "--asset", "P-1", "--dry-run")[1]


def workbook(band, header, layout):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("E1:H1", band)
        for index, text in enumerate(header):
            if 4 <= index <= 7 or layout == "all below":
                sheet.write(1, index, text)
            elif layout == "merged down":
                sheet.merge_range(0, index, 1, index, text)
            else:
                sheet.write(0, index, text)
        if layout == "all below":
            sheet.merge_range("A1:D1", "Machine")
        sheet.write_row(2, 0, ROW)
    return file.getvalue()


@pytest.mark.parametrize(
    ("band", "header", "layout"),
    [
        *((band, header, "merged down") for band, header in HEADERS),
        *((band, header, "above") for band, header in HEADERS),
        (*HEADERS[0], "all below"),
    ],
)
def test_a_header_with_a_band_over_its_ratings(answer_to, band, header, layout):
    answer = answer_to(workbook(band, header.split("|"), layout))

    [mode] = answer["modes"]
    assert ({name: mode[name] for name in EXPECTED}, answer["asks"]) == (EXPECTED, [])


def test_the_ratings_after_the_actions_are_not_read_and_a_short_scale_is_pointed_out(answer_to):
    rows = [f"Fuite {number};4;3;2;24;1;1;1;1" for number in range(3)]
    answer = answer_to("\n".join([";Criticité;;;;Après;;;", "Mode de défaillance;G;F;D;C;G;F;D;C", *rows]))

    assert {(mode["severity"], mode["occurrence"], mode["detection"]) for mode in answer["modes"]} == {
        (4, 3, 2)
    }
    assert any("above 4" in remark for remark in answer["remarks"])


def test_a_product_that_does_not_fit_its_ratings_is_pointed_out(answer_to):
    answer = answer_to("Mode,G,F,D,C\nFuite,4,3,2,24\nBruit,4,3,2,12")
    assert "“C” is not the product of the ratings in row 3." in " ".join(answer["remarks"])


def test_letters_in_the_first_record_are_no_header(answer_to):
    assert (
        len(answer_to("Component,Failure mode,Hidden,Consequence\nPump,Leak,N,S\nFan,Noise,Y,O")["modes"])
        == 2
    )


def test_the_number_of_a_function_is_no_frequency(answer_to):
    [mode] = answer_to("F,Function,Failure mode\n1,Pump water,Leak")["modes"]
    assert mode["occurrence"] is None
