"""Fills in a page's own form, and sends what a browser would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urljoin


@dataclass
class _Button:
    name: str | None
    value: str
    text: str = ""


@dataclass
class _Form:
    action: str
    # For each field's name, the values that a browser would send.
    values: dict[str, list[str]] = field(default_factory=dict)
    buttons: list[_Button] = field(default_factory=list)


class _FormReader(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.forms = []
        self._form = None
        self._button = None
        # The values of the select or the text area that is being read.
        self._values = None
        self._text = ""
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        if tag == "form":
            self._form = _Form(attributes.get("action", ""))
            self.forms.append(self._form)
        elif self._form is not None and "disabled" not in attributes:
            self._read_control(tag, attributes)

    def _read_control(self, tag, attributes):
        if tag == "button":
            self._button = _Button(attributes.get("name"), attributes.get("value") or "")
            self._form.buttons.append(self._button)
            self._text = ""
        elif tag == "option":
            self._read_option(attributes)
        elif tag == "input" and "name" in attributes:
            self._read_input(attributes)
        elif tag in ("select", "textarea") and "name" in attributes:
            self._values = self._form.values.setdefault(attributes["name"], [])
            self._text = ""

    def _read_option(self, attributes):
        """A browser sends the selected option, or else the first."""
        if self._values is not None and (not self._values or "selected" in attributes):
            self._values[:] = [attributes["value"]]

    def _read_input(self, attributes):
        values = self._form.values.setdefault(attributes["name"], [])
        if attributes.get("type") not in ("checkbox", "radio"):
            values.append(attributes.get("value") or "")
        elif "checked" in attributes:
            values.append(attributes.get("value", "on"))

    def handle_data(self, data):
        self._text += data

    def handle_endtag(self, tag):
        if tag == "textarea" and self._values is not None:
            self._values.append(self._text.removeprefix("\n").replace("\n", "\r\n"))
        if tag in ("textarea", "select"):
            self._values = None
        elif tag == "button" and self._button is not None:
            self._button.text = self._text.strip()
            self._button = None
        elif tag == "form":
            self._form = None


def submit(client, address, press="Save", **typed):
    """Opens a page, types into the form that has that button, and presses it. Gives the page that follows."""
    matches = []
    for form in _FormReader(client.get(address).content.decode()).forms:
        matches += [(form, button) for button in form.buttons if button.text == press]
    [(form, button)] = matches
    assert typed.keys() <= form.values.keys()

    sent = form.values | typed
    if button.name is not None:
        sent[button.name] = button.value
    return client.post(urljoin(address, form.action), sent, follow=True)
