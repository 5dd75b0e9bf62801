"""Fills in a page's own form, and sends what a browser would."""

from html.parser import HTMLParser
from urllib.parse import urljoin


class _Forms(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.forms, self._form, self._open = [], None, None
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self._form = {"action": attrs.get("action", ""), "values": {}, "buttons": []}
            self.forms.append(self._form)
        elif self._form is None or "disabled" in attrs:
            return
        elif tag == "button":
            self._open = {"text": "", **attrs}
            self._form["buttons"].append(self._open)
        elif tag == "option" and self._open and (not self._open["sent"] or "selected" in attrs):
            self._open["sent"][:] = [attrs["value"]]
        elif tag in ("input", "select", "textarea") and "name" in attrs:
            sent = self._form["values"].setdefault(attrs["name"], [])
            if tag != "input":
                self._open = {"text": "", "sent": sent}
            elif attrs.get("type") not in ("checkbox", "radio"):
                sent.append(attrs.get("value") or "")
            elif "checked" in attrs:
                sent.append(attrs.get("value", "on"))

    def handle_data(self, data):
        if self._open:
            self._open["text"] += data

    def handle_endtag(self, tag):
        if tag == "textarea":
            self._open["sent"].append(self._open["text"].removeprefix("\n").replace("\n", "\r\n"))
        if tag in ("textarea", "select", "button"):
            self._open = None
        elif tag == "form":
            self._form = None


def submit(client, address, press="Save", **typed):
    """Opens a page, types into the form that has that button, and presses it. Gives the page that follows."""
    forms = _Forms(client.get(address).content.decode()).forms
    [(form, button)] = [
        (form, button) for form in forms for button in form["buttons"] if button["text"].strip() == press
    ]
    assert typed.keys() <= form["values"].keys()
    pressed = {button["name"]: button.get("value") or ""} if "name" in button else {}
    return client.post(urljoin(address, form["action"]), {**form["values"], **typed, **pressed}, follow=True)
