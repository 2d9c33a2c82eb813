// The pictures that compare two detectors on the same subjects.

const MOST_COLUMNS = 20;
const DATASETS = [...new Set(DATA.boards.flatMap((board) => board.subjects.map(([dataset]) => dataset)))];
const datasetColour = (name) => PALETTE[DATASETS.indexOf(name) % PALETTE.length];

function signed(value, { digits }) {
  const size = Math.abs(value).toFixed(digits);
  return +size ? `${value < 0 ? "−" : "+"}${size}` : size;
}

// The detector at place a against the one at b. Undefined if the page does not hold that pair.
function pairOf({ pairs }, a, b) {
  const stored = pairs[Math.min(a, b)]?.[Math.abs(a - b) - 1];
  if (!stored) return undefined;
  const [gap, low, high, n, wins, losses, p, side] = stored; // side is 0 for a tie
  if (a < b) return { gap, interval: low === null ? [] : [low, high], n, wins, losses, p, side };
  return { gap: -gap, interval: low === null ? [] : [-high, -low], n, wins: losses, losses: wins, p, side: -side };
}

function pairText(board, a, b) {
  const pair = pairOf(board, a, b);
  if (a === b) return "Choose two different detectors.";
  if (!pair) return "The test of this pair is in pairs.csv.";
  if (!pair.n) return "These two finished no session in common.";
  const [name, other] = [a, b].map((place) => board.detectors[place].name);
  const interval = pair.interval.length ? ` (95% interval ${pair.interval.map((v) => signed(v, board.measure)).join(" to ")})` : "";
  const test = pair.p ? `${pair.side ? "Significant" : "A tie"}: corrected ${pair.p}` : "Too few subjects to test";
  return `${name} beats ${other} in ${pair.wins} of ${counted(pair.n, "subject")} and loses in ${pair.losses}. ` +
    `Difference in ${board.measure.name}: ${signed(pair.gap, board.measure)}${interval}. ${test}.`;
}

// Each subject's mean score for each detector, over the sessions that all of them finished.
function subjectMeans({ subjects }, ...detectors) {
  let next = 0;
  return subjects.flatMap(([dataset, subject, count]) => {
    const own = Array.from({ length: count }, () => next++);
    const shared = own.filter((i) => detectors.every((d) => d.sessions[i] !== null));
    const mean = (d) => shared.reduce((sum, i) => sum + d.sessions[i], 0) / shared.length;
    return shared.length ? [{ dataset, name: `${dataset}/${subject}`, scores: detectors.map(mean) }] : [];
  });
}

function behindFirst(parent, board) {
  const { detectors, tested, measure } = board;
  parent.replaceChildren();
  parent.hidden = detectors.length < 2;
  if (parent.hidden) return;
  const remark = tested
    ? `The mean difference in ${measure.name}, with its 95% interval. Blue: not significantly different from the first. A bar at the left joins the detectors that tie.`
    : `The mean difference in ${measure.name}; a line is its 95% interval. There are too few subjects to test it, so the order may be luck.`;
  const box = figure(parent, `How far behind ${clipped(detectors[0].name, 200)}?`, remark);
  const gaps = detectors.map((_, place) => (place ? pairOf(board, 0, place) : { gap: 0, interval: [], n: 1 }));
  const values = gaps.flatMap(({ gap, interval }) => [gap, ...interval]);
  const plot = rowFrame(box, snugAxis(values, `${measure.heading} behind the first`), detectors, { rowPx: 23 });
  joinTies(plot, detectors);
  const zero = { x1: plot.x(0), x2: plot.x(0), y1: plot.area.top, y2: plot.area.bottom, stroke: "var(--muted)" };
  plot.root.insertBefore(svg(plot.root, "line", zero), plot.root.querySelector("rect")); // under the headings
  detectors.forEach((d, place) => {
    const { gap, interval, n, p, side } = gaps[place];
    if (!n) return;
    const close = tested && (!place || (p && !side));
    const stroke = close ? "var(--accent)" : "var(--muted)";
    line(plot, interval, [d, d], stroke, { class: "interval" });
    const style = { r: 4, stroke, "stroke-width": 1.5, class: close ? "close" : "" };
    const mark = dot(plot, gap, d, d.complete ? stroke : "var(--paper)", style);
    tip(mark, place ? pairText(board, 0, place) : d.name);
  });
}

function joinTies(plot, detectors) {
  for (const rank of new Set(detectors.map((d) => d.rank))) {
    const tied = detectors.filter((d) => rank && d.rank === rank);
    if (tied.length < 2) continue;
    const y = plot.y(tied[0]) - plot.rowPx / 2 + 2;
    const rows = { x: plot.area.left, y, height: tied.length * plot.rowPx - 4 };
    svg(plot.root, "rect", { ...rows, width: plot.area.right - plot.area.left, class: "band" });
    const bar = svg(plot.root, "rect", { ...rows, x: rows.x - 2, width: 4, rx: 2, class: "tie" });
    tip(bar, `Tied at rank ${rank}: ${tied.map((d) => d.name).join(", ")}`);
  }
}

function pairedTests(parent, board) {
  if (!board.tested || board.detectors.length < 2) return; // the board's answer says that there are too few subjects
  const detectors = board.detectors.slice(0, MOST_COLUMNS);
  let remark = `The row's ${board.measure.name} less the column's, above the row's wins and losses in subjects. Blue: the row is significantly better. Orange: significantly worse. Click a cell to plot that pair.`;
  if (detectors.length < board.detectors.length) remark += ` These are the first ${MOST_COLUMNS} detectors; pairs.csv has all.`;
  const box = figure(parent, "Paired tests", remark, "pairs wide");
  const columnPx = Math.min(Math.max((box.clientWidth - 130) / detectors.length, 50), 110);
  const upright = detectors.some((d) => d.name.split(/(?<=-)/).some((word) => textWidth(word) > columnPx));
  const column = (d) => html("th", { scope: "col", title: d.name }, html("span", {}, clipped(d.name, 150)));
  const head = html("tr", { className: upright ? "upright" : "" }, html("th", { className: "t" }), ...detectors.map(column));
  const rows = detectors.map((d, a) =>
    html("tr", {}, html("th", { scope: "row", className: "t", title: d.name }, clipped(d.name, 112)),
      ...detectors.map((_, b) => pairCell(board, a, b))));
  const apart = detectors.findIndex((d) => !d.complete);
  const divider = html("th", { colSpan: detectors.length + 1 }, DATA.notRanked);
  if (apart >= 0) rows.splice(apart, 0, html("tr", { className: "divider" }, divider));
  const style = `width: ${128 + columnPx * detectors.length}px`;
  const table = html("table", { style }, html("thead", {}, head), html("tbody", {}, ...rows));
  box.append(html("div", { className: "scroll" }, table));
}

function pairCell(board, a, b) {
  const pair = pairOf(board, a, b);
  if (!pair?.n) return html("td");
  const onclick = () => board.plotPair(a, b).scrollIntoView({ block: "nearest" });
  const counts = html("small", {}, `${pair.wins}–${pair.losses}`);
  const button = html("button", { title: pairText(board, a, b), onclick }, signed(pair.gap, board.measure), counts);
  return html("td", { className: ["trailing", "", "ahead"][pair.side + 1] }, button);
}

function pairedScatter(parent, board) {
  if (board.detectors.length < 2) return;
  const remark = "A dot is a subject, on the sessions that both detectors finished. Above the diagonal, the first of the two did better.";
  const box = figure(parent, "One detector against another", remark, "scatter");
  const onchange = () => board.plotPair(...menus.map((menu) => menu.selectedIndex));
  const menus = ["Detector on the upright axis", "Detector on the level axis"].map((ariaLabel) =>
    html("select", { ariaLabel, onchange }, ...board.detectors.map((d) => html("option", {}, d.name))));
  const result = html("p", { className: "result", ariaLive: "polite" });
  const canvas = html("div", { ariaLabel: box.ariaLabel });
  box.append(html("div", { className: "choice" }, menus[0], "against", menus[1]), canvas, result);
  board.plotPair = (a, b) => {
    board.chosen = [a, b]; // kept when the page is drawn again
    menus.forEach((menu, i) => (menu.selectedIndex = board.chosen[i]));
    result.textContent = pairText(board, a, b);
    scatter(canvas, board, board.detectors[a], board.detectors[b]);
    return box;
  };
  board.plotPair(...(board.chosen ?? [0, 1]));
}

function scatter(canvas, board, up, across) {
  canvas.replaceChildren();
  const { measure } = board;
  const subjects = subjectMeans(board, up, across);
  const values = [...around(up.score, 0.02, 0.02, measure), ...subjects.flatMap((subject) => subject.scores)];
  const [xAxis, yAxis] = [across, up].map((d) => snugAxis(values, `${measure.heading} of ${clipped(d.name, 180)}`));
  const side = Math.min(canvas.clientWidth - 62, 320);
  const plot = frame(canvas, xAxis, yAxis, { height: side + 44, right: canvas.clientWidth - 48 - side });
  const ends = [Math.min(...values), Math.max(...values)];
  line(plot, ends, ends, "var(--muted)", DASHED);
  for (const { dataset, name, scores: [y, x] } of subjects) {
    const mark = dot(plot, x, y, datasetColour(dataset), { r: 4, opacity: 0.85, stroke: "var(--paper)" });
    tip(mark, `${name}: ${y.toFixed(measure.digits)} against ${x.toFixed(measure.digits)}`);
  }
  const datasets = [...new Set(subjects.map((subject) => subject.dataset))];
  canvas.append(colourKey(datasets.map((name) => [name, datasetColour(name)])));
}
