// Axes, lines and dots in SVG, drawn at the width that they are shown at.

const CHARACTER_PX = 6.6;
const ROW_PX = 21;
const DASHED = { "stroke-width": 1, "stroke-dasharray": "4 4" };
const PALETTE = [
  "#2a78d2", "#e8710a", "#1a9e6e", "#c2408f", "#8659d6", "#b59a00", "#17a5bd", "#d63c3c",
  "#7a9a1e", "#9c6644", "#e58bb4", "#5c7cfa", "#4f8a8b", "#f0a848", "#a77bca", "#6b7785",
];
const SHORT_NAMES = new Map(DATA.shortNames);
const RULER = Object.assign(document.createElement("canvas").getContext("2d"), {
  font: "11.5px system-ui, sans-serif", // that of `svg` in page.css
});

function figure(parent, title, remark, className = "") {
  const caption = html("figcaption", {}, html("h3", {}, title), html("p", {}, remark));
  return parent.appendChild(html("figure", { className, ariaLabel: title }, caption));
}

function svg(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent.append(element);
  return element;
}

function tip(element, text) {
  svg(element, "title", {}, text);
}

function textWidth(text) {
  return RULER.measureText(text).width;
}

// Variants of a detector differ at their end, so it is the middle that gives way.
function clipped(text, widthPx, startShare = 1 / 3) {
  const fitting = [text, ...(SHORT_NAMES.get(text) ?? [])].find((label) => textWidth(label) <= widthPx);
  if (fitting !== undefined) return fitting;
  const letters = [...text];
  const cut = (n, start = Math.floor(n * startShare)) =>
    [...letters.slice(0, start), "…", ...letters.slice(letters.length - n + start)].join("");
  let kept = Math.min(letters.length - 1, 80);
  while (kept > 0 && textWidth(cut(kept)) > widthPx) kept--;
  return cut(kept);
}

function counted(n, noun) {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

function duration(seconds) {
  const [value, unit] = seconds < 0.9995 ? [seconds * 1000, "ms"] : [seconds, "s"];
  return `${+value.toPrecision(value < 99.5 ? 2 : 3)} ${unit}`;
}

// Room below and above a score, as far as its measure goes. The room is in shares of the whole
// scale, or of the score itself where the scale has no end.
function around(score, below, above, { most }) {
  const scale = most ?? Math.max(score, 1);
  return [Math.max(score - below * scale, 0), Math.min(score + above * scale, most ?? Infinity)];
}

// An axis has `place`, from a value to 0..1, and `ticks` as [value, label].
function linearAxis(values, title) {
  const known = values.filter((value) => value !== null);
  const least = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  const most = known.reduce((a, b) => Math.max(a, b), least);
  const rough = (most - least || 1) / 6;
  const step = [1, 2, 5, 10].map((m) => m * 10 ** Math.floor(Math.log10(rough))).find((s) => s >= rough);
  const first = Math.floor(least / step + 1e-9);
  const count = Math.max(Math.ceil(most / step - 1e-9) - first, 1);
  const ticks = Array.from({ length: count + 1 }, (_, i) => +((first + i) * step).toPrecision(6));
  return { title, place: (v) => (v / step - first) / count, ticks: ticks.map((v) => [v, `${v}`]) };
}

// A linear axis that ends just beyond its values, and not at the next round number.
function snugAxis(values, title) {
  const known = values.filter((value) => value !== null);
  const [least, most] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b)));
  const margin = (most - least || 1) * 0.04;
  const [low, high] = [least - margin, most + margin];
  const ticks = linearAxis([low, high]).ticks.filter(([value]) => value >= low && value <= high);
  return { title, place: (value) => (value - low) / (high - low), ticks };
}

function timeAxis(seconds, title) {
  const log = (value) => Math.log10(Math.max(value, 1e-6));
  const low = log(Math.min(...seconds)) - 0.15;
  const high = Math.max(log(Math.max(...seconds)) + 0.3, low + 1);
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power++) {
    ticks.push(...(high - low > 2.2 ? [1] : [1, 2, 5]).map((m) => m * 10 ** power));
  }
  return {
    title,
    place: (value) => (log(value) - low) / (high - low),
    ticks: ticks.filter((v) => log(v) >= low && log(v) <= high).map((v) => [v, duration(v)]),
  };
}

function levelAxis(levels, title) {
  return {
    title,
    place: (level) => (levels.indexOf(level) + 0.5) / levels.length,
    ticks: levels.map((level) => [level, `${level}`]),
  };
}

// Draws the grid and the labels, and returns the root with the two scales into pixels.
function frame(parent, xAxis, yAxis, { height = 280, left = 48, right = 14 } = {}) {
  const width = parent.clientWidth;
  const bottom = height - 36;
  const root = svg(parent, "svg", { width, height, role: "img", "aria-label": parent.ariaLabel });
  const x = (value) => left + xAxis.place(value) * (width - left - right);
  const y = (value) => bottom - yAxis.place(value) * (bottom - 8);
  const label = (text, at, anchor, more) =>
    svg(root, "text", { ...at, "text-anchor": anchor, class: "tick", ...more }, text);
  const longest = Math.max(1, ...xAxis.ticks.map(([, text]) => Math.min(text.length, 14)));
  const every = Math.ceil((xAxis.ticks.length * (longest + 0.5) * CHARACTER_PX) / (width - left));
  xAxis.ticks.forEach(([value, text], index) => {
    svg(root, "line", { x1: x(value), x2: x(value), y1: 8, y2: bottom, class: "grid" });
    if (index % every === 0) label(clipped(text, 95), { x: x(value), y: bottom + 15 }, "middle");
  });
  for (const [value, text] of yAxis.ticks) {
    svg(root, "line", { x1: left, x2: width - right, y1: y(value), y2: y(value), class: "grid" });
    tip(label(clipped(text, left - 6), { x: left - 6, y: y(value) + 4 }, "end"), text);
  }
  label(xAxis.title, { x: (left + width - right) / 2, y: height - 4 }, "middle");
  label(yAxis.title, { x: -bottom / 2, y: 11 }, "middle", { transform: "rotate(-90)" });
  return { root, x, y, width, area: { left, right: width - right, top: 8, bottom } };
}

// A frame with one row for each detector, the first at the top, and a heading above the unranked.
function rowFrame(parent, xAxis, detectors, { right, rowPx = ROW_PX, label = (d) => d.name } = {}) {
  const rows = [...detectors];
  const apart = rows.findIndex((d) => !d.complete);
  if (apart >= 0) rows.splice(apart, 0, null);
  const yAxis = { ...levelAxis(rows.reverse(), ""), ticks: detectors.map((d) => [d, label(d)]) };
  const longest = Math.max(...detectors.map((d) => textWidth(label(d))));
  const left = Math.min(longest + 8, parent.clientWidth * 0.4);
  const height = Math.max(rows.length * rowPx, Math.min(rows.length * 40, 160)) + 44;
  const plot = frame(parent, xAxis, yAxis, { height, left, right });
  plot.rowPx = (height - 44) / rows.length;
  if (apart >= 0) {
    const y = plot.y(null);
    svg(plot.root, "rect", { x: 0, y: y - 8, width: plot.width, height: 17, fill: "var(--panel)" });
    svg(plot.root, "text", { x: 4, y: y + 4, class: "divider" }, DATA.notRanked);
  }
  return plot;
}

function line({ root, x, y }, xs, ys, stroke, more = {}) {
  const points = xs.flatMap((value, i) => (ys[i] === null ? [] : [`${x(value)},${y(ys[i])}`]));
  const style = { fill: "none", stroke, "stroke-width": 2, "stroke-linejoin": "round" };
  return svg(root, "polyline", { points: points.join(" "), ...style, ...more });
}

function dot({ root, x, y }, xValue, yValue, fill, more = {}) {
  return svg(root, "circle", { cx: x(xValue), cy: y(yValue), r: 3, fill, ...more });
}

// Says what each colour stands for, from [text, colour].
function colourKey(entries) {
  const entry = ([text, fill]) => html("span", {}, html("i", { style: `background: ${fill}` }), text);
  return html("p", { className: "key wide legend" }, ...entries.map(entry));
}
