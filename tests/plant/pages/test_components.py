"""The components in templates/cotton."""

import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from django import forms
from django.conf import settings
from django.template import engines
from django.utils import translation
from django_cotton.compiler_regex import CottonCompiler

from plant.pages.forms import Form

TEMPLATES = Path(settings.TEMPLATES[0]["DIRS"][0])
# Markup, both kinds of quote, an entity, and the syntax of templates and of components.
TYPED = """<b>"a" onclick='b' &amp; {{ 7 }} <c-pill>"""


def rendered(source, request=None, **context):
    return engines["django"].from_string(CottonCompiler().process(source)).render(context, request)


class Markup(HTMLParser):
    """What a browser would make of some HTML."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        if data.strip():
            self.texts.append(data.strip())

    def attributes_of(self, wanted):
        [attributes] = [attributes for tag, attributes in self.elements if tag == wanted]
        return attributes


@pytest.mark.parametrize(
    "source",
    [
        '<c-card title="{{ text }}" id="{{ text }}">{{ text }}</c-card>',
        '<c-card :title="text" flush><c-slot name="actions">{{ text }}</c-slot>{{ text }}</c-card>',
        '<c-card-intro title="{{ text }}">{{ text }}</c-card-intro>',
        "<c-advice>{{ text }}</c-advice>",
        '<c-table id="{{ text }}"><c-slot name="head">{{ text }}</c-slot>{{ text }}</c-table>',
        '<c-wide label="{{ text }}">{{ text }}</c-wide>',
        '<c-optional-cell data-label="{{ text }}">{{ text }}</c-optional-cell>',
        '<c-figure name="{{ text }}" label="{{ text }}" hint="{{ text }}">{{ text }}</c-figure>',
        "<c-pill>{{ text }}</c-pill>",
        "<c-empty>{{ text }}</c-empty>",
        '<c-rows><c-row href="{{ text }}" title="{{ text }}" :detail="text">{{ text }}</c-row></c-rows>',
        '<c-fact label="{{ text }}">{{ text }}</c-fact>',
        '<c-caution id="{{ text }}">{{ text }}</c-caution>',
        '<c-notes :notes="texts" />',
        '<c-post-button action="{{ text }}" data-confirm="{{ text }}">{{ text }}</c-post-button>',
        '<c-trail label="{{ text }}">{{ text }}</c-trail>',
    ],
)
def test_what_a_user_typed_is_escaped_exactly_once_in_every_place(source):
    markup = Markup(rendered(source, text=TYPED, texts=[TYPED]))

    values = [value for _tag, attributes in markup.elements for value in attributes.values()]
    shown = "\n".join([*markup.texts, *filter(None, values)])
    assert shown.count(TYPED) == len(re.findall(r"\btexts?\b", source))
    assert "b" not in [tag for tag, _attributes in markup.elements]


def test_a_title_that_passes_through_two_components_is_escaped_once():
    source = '<c-chart-card name="cost" :chart="chart" title="{{ text }}" />'
    markup = Markup(rendered(source, chart={"data": []}, text=TYPED))

    assert markup.texts[0] == TYPED
    assert (
        "div",
        {"class": "chart", "id": "cost-chart", "role": "img", "aria-label": TYPED},
    ) in markup.elements


def test_an_attribute_is_translated_for_each_reader():
    source = CottonCompiler().process("""<c-card title="{% translate 'Users' %}" />""")
    template = engines["django"].from_string(source)

    for language, title in [("id", "Pengguna"), ("en-gb", "Users")]:
        with translation.override(language):
            assert Markup(template.render()).texts == [title]


def test_a_component_does_not_take_the_variables_of_its_page():
    html = rendered("<c-card><c-pill>Down</c-pill></c-card>", title="The page's title", tone="red")

    assert Markup(html).texts == ["Down"]
    assert Markup(html).attributes_of("span") == {"class": "pill"}


def test_a_post_button_sends_the_csrf_token_and_its_own_name(rf):
    source = '<c-card><c-post-button action="/stop/" name="do" value="stop">Stop</c-post-button></c-card>'
    markup = Markup(rendered(source, rf.get("/")))

    assert markup.attributes_of("form") == {"method": "post", "action": "/stop/"}
    assert markup.attributes_of("input")["name"] == "csrfmiddlewaretoken"
    assert markup.attributes_of("button") == {"name": "do", "value": "stop"}


def test_a_form_row_has_the_label_the_error_and_the_help():
    class Crew(Form):
        size = forms.IntegerField(label="Crew size", help_text="People at work")

    markup = Markup(rendered('<c-field :field="form.size" />', form=Crew({"size": TYPED})))

    assert markup.texts == ["Crew size", "Enter a whole number.", "People at work"]
    assert markup.attributes_of("input")["value"] == TYPED


def test_an_optional_cell_with_nothing_to_show_is_quite_empty():
    html = rendered("<c-optional-cell>\n  {% if late %}Late{% endif %}\n</c-optional-cell>")

    assert re.fullmatch(r"<td\s*></td>", html.strip())


def test_every_component_that_a_template_uses_exists_and_every_one_is_used():
    """A misspelt component would fail only when its part of a page is shown."""
    used = set()
    for path in TEMPLATES.rglob("*.html"):
        used.update(re.findall(r"<c-([\w-]+)", path.read_text(encoding="utf-8")))

    components = {path.stem.replace("_", "-") for path in (TEMPLATES / "cotton").iterdir()}
    assert used - {"slot", "vars"} == components


def test_every_template_compiles():
    for path in TEMPLATES.rglob("*.*"):
        assert engines["django"].get_template(path.relative_to(TEMPLATES).as_posix()).template.nodelist
