// The table behind a chart: one row for each bar or point, and a sample of each curve.

const ROWS_PER_CURVE = 12;
const language = document.documentElement.lang;

/** The text of a Plotly label, without its markup. */
function plainText(markup) {
  const sentences = String(markup).replaceAll("<br>", ". ");
  return new DOMParser().parseFromString(sentences, "text/html").body.textContent;
}

/** A value, written as its axis would show it. */
function formatValue(value, axis) {
  if (value === null || value === undefined) return "–";
  if (axis.type === "date") return String(value).slice(0, 16).replace("T", " ");
  const tick = axis.ticktext?.[axis.tickvals.indexOf(value)];
  if (tick !== undefined || typeof value !== "number") return plainText(tick ?? value);
  const style = axis.tickformat?.endsWith("%") ? "percent" : "decimal";
  return value.toLocaleString(language, { style, maximumSignificantDigits: 4 });
}

function addHeader(table, titles) {
  const row = table.createTHead().insertRow();
  for (const title of titles) {
    // A screen reader stumbles over a header cell that is empty.
    const cell = document.createElement(title ? "th" : "td");
    cell.textContent = plainText(title);
    row.append(cell);
  }
}

/** The two values of one point, in the order of `axes`. */
function valuesOfPoint(trace, index, axes, layout) {
  const values = axes.map((axis) => formatValue(trace[axis][index], layout[`${axis}axis`]));
  // Where an axis is bent, as on probability paper, the trace carries the true value.
  if (Array.isArray(trace.meta) && trace.meta[index] !== undefined) {
    values[1] = plainText(trace.meta[index]);
  }
  return values;
}

/** Adds a link to the page that a point leads to, if it leads to one. */
function addLink(row, trace, index, defaultText) {
  const address = trace.customdata?.[index];
  if (typeof address !== "string" || !address) return;
  const hoverText = trace.hovertext?.[index];
  const link = document.createElement("a");
  link.href = address;
  link.textContent = hoverText ? plainText(hoverText) : defaultText;
  row.insertCell().append(link);
}

export function fillTable(table, { data, layout }) {
  const traces = data.filter((trace) => trace.x?.length && trace.hoverinfo !== "skip");
  const showsNames = traces.length > 1;
  const axes = traces[0]?.orientation === "h" ? ["y", "x"] : ["x", "y"];

  const titles = axes.map((axis) => layout[`${axis}axis`].title.text ?? "");
  addHeader(table, showsNames ? ["", ...titles] : titles);

  const body = table.createTBody();
  for (const trace of traces) {
    const step = trace.mode === "lines" ? Math.ceil(trace.x.length / ROWS_PER_CURVE) : 1;
    for (let index = 0; index < trace.x.length; index += step) {
      const row = body.insertRow();
      if (showsNames) row.insertCell().textContent = plainText(trace.name ?? "");
      for (const value of valuesOfPoint(trace, index, axes, layout)) row.insertCell().textContent = value;
      addLink(row, trace, index, table.dataset.open);
    }
  }
}
