"""The tags and filters that every template has."""

from typing import Any

from django import template
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html

from . import formats

register = template.Library()

for name in (
    "number",
    "exact",
    "hours",
    "about_hours",
    "percent",
    "fine_percent",
    "money",
    "about_money",
    "rough_money",
    "day",
    "moment",
    "spelled_out",
    "change",
):
    register.filter(name, getattr(formats, name))


@register.simple_tag
def icon(name: str) -> str:
    sprite = static("vendor/tabler-icons/icons.svg")
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', sprite, name)


@register.simple_tag(takes_context=True)
def tab(context: Any, route: str, pk: int | None, label: str, query: str = "") -> str:
    address = reverse(route, args=[pk] if pk else [])
    current = "page" if context["request"].path == address else "false"
    return format_html('<a href="{}" aria-current="{}">{}</a>', address + query, current, label)


@register.inclusion_tag("pages/nav_link.html", takes_context=True)
def nav_link(context: Any, route: str, symbol: str, label: str) -> dict[str, Any]:
    address, here = reverse(route), context["request"].path
    current = here == address or here.startswith("/dashboard/" if address == "/" else address)
    return {"address": address, "symbol": symbol, "label": label, "current": current}
