// Draws each chart from the JSON beside it. A point's custom data is the page that it leads to.

import { fillTable } from "./chart-table.js";

const NARROW_CHART_PIXELS = 420;
const language = document.documentElement.lang;

/** The twelve months in the page's language. `length` is "long" or "short". */
function monthNames(length) {
  const names = [];
  for (let month = 0; month < 12; month += 1) {
    names.push(new Date(2000, month).toLocaleDateString(language, { month: length }));
  }
  return names;
}

/** The mark that the page's language puts in a number. `type` is "decimal" or "group". */
function numberSeparator(type) {
  const parts = new Intl.NumberFormat(language).formatToParts(12345.6);
  return parts.find((part) => part.type === type).value;
}

/** A Pareto chart on a phone has room for the running shares, but not for their line. */
function narrowPareto(data, layout) {
  const bars = layout.xaxis;
  bars.domain = [0, 0.9];
  bars.range = [0, bars.range[1] * 1.9];

  const shares = layout.xaxis2;
  shares.domain = [0.97, 1];
  shares.zeroline = false;
  shares.title = { ...shares.title, text: "Σ" };

  data[1].mode = "text";
  layout.margin.r = 30;
}

function setCursor(chart, cursor) {
  for (const area of chart.querySelectorAll(".nsewdrag")) area.style.cursor = cursor;
}

function makePointsClickable(chart) {
  chart.on("plotly_hover", ({ points }) => setCursor(chart, points[0].customdata ? "pointer" : ""));
  chart.on("plotly_unhover", () => setCursor(chart, ""));
  chart.on("plotly_click", ({ points }) => {
    const address = points[0].customdata;
    if (address) location.assign(address);
  });
}

async function draw(chart) {
  const json = chart.nextElementSibling;
  const details = json.nextElementSibling;
  // Plotly changes the figure that it is given, so the table reads a copy of its own.
  const showTable = () => fillTable(details.querySelector("table"), JSON.parse(json.textContent));
  details.addEventListener("toggle", showTable, { once: true });

  const { data, layout } = JSON.parse(json.textContent);
  layout.font.family = getComputedStyle(chart).fontFamily;
  if (layout.xaxis2 && chart.clientWidth < NARROW_CHART_PIXELS) narrowPareto(data, layout);
  await Plotly.newPlot(chart, data, layout, { responsive: true, displayModeBar: false, locale: "page" });
  makePointsClickable(chart);
  chart.dataset.drawn = "";
}

function drawChartsIn(root) {
  for (const chart of root.querySelectorAll(".chart")) draw(chart);
}

Plotly.register({
  moduleType: "locale",
  name: "page",
  format: {
    months: monthNames("long"),
    shortMonths: monthNames("short"),
    decimal: numberSeparator("decimal"),
    thousands: numberSeparator("group"),
    dayMonth: "%-d %b",
    dayMonthYear: "%-d %b %Y",
  },
});

drawChartsIn(document);
document.addEventListener("htmx:load", (event) => {
  if (event.target !== document.body) drawChartsIn(event.target);
});
