"""The tags and filters that every template can use without `{% load %}`."""

from typing import TypedDict

from django import template
from django.template import RequestContext
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html

from . import formats

register = template.Library()

# Each is used by its own name, as in {{ event.hours|hours }} or {{ cost|money:site.currency }}.
for formatter in (
    formats.number,
    formats.exact,
    formats.hours,
    formats.about_hours,
    formats.percent,
    formats.fine_percent,
    formats.money,
    formats.about_money,
    formats.rough_money,
    formats.day,
    formats.moment,
    formats.spelled_out,
    formats.change,
):
    register.filter(formatter.__name__, formatter)


@register.simple_tag
def icon(name: str) -> str:
    """One of the icons in `static/vendor/tabler-icons/icons.svg`. Screen readers skip it."""
    sprite = static("vendor/tabler-icons/icons.svg")
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', sprite, name)


@register.simple_tag(takes_context=True)
def tab(context: RequestContext, route: str, pk: int | None, label: str, query: str = "") -> str:
    """A link in a row of tabs. It is marked if it leads to the current page."""
    address = reverse(route, args=[pk] if pk else [])
    current = "page" if context["request"].path == address else "false"
    return format_html('<a href="{}" aria-current="{}">{}</a>', address + query, current, label)


class NavLink(TypedDict):
    address: str
    symbol: str
    label: str
    current: bool


@register.inclusion_tag("pages/nav_link.html", takes_context=True)
def nav_link(context: RequestContext, route: str, symbol: str, label: str) -> NavLink:
    """A link in the main menu. It is marked on its own page, and on every page under it."""
    address = reverse(route)
    here = context["request"].path
    # The dashboard is at the root, but its other pages are not.
    section = "/dashboard/" if address == "/" else address
    is_current = here == address or here.startswith(section)
    return NavLink(address=address, symbol=symbol, label=label, current=is_current)
