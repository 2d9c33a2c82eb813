// The pictures of a board, drawn when it is opened, and the datasets' average responses.

const PHASES = { prepare: "#8894a3", fit: PALETTE[0], detect: PALETTE[1] };
const CLASSES = { nontarget: "#0072B2", target: "#D55E00" }; // as in `inspect --plot`
const N_COLOURED = 5;
const CURVES = {
  roc: ["ROC curves", "1 − specificity", "Sensitivity", "The mean sensitivity at each rate of false alarms."],
  characters_right: ["Characters right", "Repetitions", "Share right", "Each character is taken to be the symbol whose flashes have the highest summed score."],
  bits_per_minute: ["Bits a minute", "Repetitions", "Bits a minute", "Wolpaw's information transfer rate"],
  combined: ["AUC against trials combined", "Trials combined", "AUC", "The AUC when the scores of successive trials of one class are averaged."],
};
const CONDITIONS = { isi_s: "ISI (s)", target_probability: "target probability" };

const NAMES = [...new Set(DATA.boards.flatMap((board) => board.detectors.map((d) => d.name)))];
const colour = (name) => PALETTE[NAMES.indexOf(name) % PALETTE.length];

function subjectScores(parent, board) {
  const { detectors, measure } = board;
  const box = figure(parent, `Each subject's ${measure.name}`, "A dot is a subject. The upright mark is the mean, with its 95% interval.");
  const scores = detectors.map((d) => subjectMeans(board, d));
  const axis = snugAxis([measure.chance, measure.most, ...scores.flat().map((s) => s.scores[0]), ...detectors.flatMap((d) => d.interval)], measure.heading);
  const plot = rowFrame(box, axis, detectors);
  detectors.forEach((d, row) => {
    scores[row].forEach(({ name, scores: [score] }, i) => {
      const cy = plot.y(d) + (((i * 0.618 + 0.5) % 1) - 0.5) * 12;
      const style = { cy, r: scores[row].length > 30 ? 1.8 : 3, opacity: 0.55 };
      tip(dot(plot, score, d, colour(d.name), style), `${name}: ${score.toFixed(measure.digits)}`);
    });
    if (d.interval[0] !== null) line(plot, d.interval, [d, d], "var(--ink)");
    const mark = { x: plot.x(d.score) - 1, y: plot.y(d) - 7, width: 2, height: 14 };
    tip(svg(plot.root, "rect", mark), `${d.name}: ${d.score.toFixed(measure.digits)}`);
  });
}

function tradeOffs(parent, { detectors, measure, replayed }) {
  const time = replayed ? "computing time" : "time";
  let remark = `The line joins the detectors that no other beats on both ${measure.name} and ${time}, leaving out chance.`;
  if (detectors.some((d) => !d.complete)) remark += " Hollow dots did not finish every session.";
  const plot = frame(
    figure(parent, `${measure.heading} against ${time}`, remark, "costs"),
    timeAxis(detectors.map((d) => d.cost), "Cost of a session"),
    linearAxis([measure.chance, ...detectors.flatMap((d) => around(d.score, 0.01, 0.02, measure))], measure.heading),
    { height: Math.min(Math.max(280, detectors.length * ROW_PX + 65), 900) },
  );
  const front = detectors.filter((d) => d.front).sort((a, b) => a.cost - b.cost);
  line(plot, front.map((d) => d.cost), front.map((d) => d.score), "var(--ink)", DASHED);
  const point = (d) => ({ x: plot.x(d.cost), y: plot.y(d.score), text: clipped(d.name, 130), fill: colour(d.name) });
  labelPoints(plot, detectors.map(point), front.map(point));
  for (const d of detectors) {
    const style = { r: d.front ? 5 : 4, stroke: d.front ? "var(--ink)" : colour(d.name), "stroke-width": 1.5 };
    const mark = dot(plot, d.cost, d.score, d.complete ? colour(d.name) : "var(--paper)", style);
    tip(mark, `${d.name}: ${measure.name} ${d.score.toFixed(measure.digits)}, ${duration(d.cost)}`);
  }
}

function stageTimes(parent, { detectors }) {
  const remark = "Shares of a session's cost: preparation in grey, fit in blue, detect in orange.";
  const axis = linearAxis([0, 100], "% of the cost");
  const plot = rowFrame(figure(parent, "Time by stage", remark), axis, detectors, { right: 56 });
  const order = Object.keys(PHASES);
  for (const d of detectors) {
    const { cost, stages } = d;
    const y = plot.y(d);
    let x = plot.x(0);
    for (const [phase, stage, seconds] of stages.sort((a, b) => order.indexOf(a[0]) - order.indexOf(b[0]))) {
      const width = (seconds / (cost || 1)) * (plot.x(100) - plot.x(0));
      const bar = { x, y: y - 8, width, height: 16, fill: PHASES[phase], stroke: "var(--paper)" };
      tip(svg(plot.root, "rect", bar), `${phase}, ${stage}: ${duration(seconds)}`);
      const label = { x: x + 3, y: y + 4, fill: "#fff", "pointer-events": "none" };
      if (width > 32) svg(plot.root, "text", label, clipped(stage === "other" ? phase : stage, width - 4, 1));
      x += width;
    }
    svg(plot.root, "text", { x: plot.x(100) + 5, y: y + 4 }, duration(cost));
  }
}

function curve(parent, { detectors, curves, coloured, pause }, key) {
  const { x, y } = curves[key];
  const condition = key.replace("auc_by_", "");
  const name = Object.hasOwn(CONDITIONS, condition) ? CONDITIONS[condition] : condition.replaceAll("_", " ");
  const [title, xTitle, yTitle, remark] = CURVES[key] ?? [`AUC by ${name}`, name, "AUC", "The AUC on the test trials of each level. Other conditions are not held fixed."];
  const xAxis = key === "roc" ? linearAxis(x, xTitle) : levelAxis(x, xTitle);
  const yAxis = linearAxis([yTitle === "AUC" ? 0.5 : 0, ...y.flat()], yTitle);
  const caption = key === "bits_per_minute" ? `${remark}, with ${pause}.` : remark;
  const plot = frame(figure(parent, title, caption), xAxis, yAxis);
  const drawn = detectors.map((d, i) => [d.name, y[i], coloured.has(d.name)]).filter(([, ys]) => ys);
  for (const [detector, ys, on] of drawn.reverse().sort((a, b) => a[2] - b[2])) {
    const stroke = on ? colour(detector) : "var(--faint)";
    tip(line(plot, x, ys, stroke, { "stroke-width": on ? 2 : 1.2 }), detector);
    if (key === "roc" || !on) continue;
    ys.forEach((value, i) => value === null || tip(dot(plot, x[i], value, stroke), `${detector}: ${value}`));
  }
}

function chips(details, board) {
  const chip = ({ name }, index) => {
    const onclick = () => {
      if (!board.coloured.delete(name)) board.coloured.add(name);
      drawBoard(details);
      details.querySelectorAll(".chips button")[index].focus({ preventScroll: true });
    };
    const button = html("button", { onclick }, name);
    button.setAttribute("aria-pressed", board.coloured.has(name));
    button.style.setProperty("--colour", colour(name));
    return button;
  };
  return html("div", { className: "chips wide" }, "Curves in colour:", ...board.detectors.map(chip));
}

function drawBoard(details) {
  const board = DATA.boards[details.dataset.index];
  board.coloured ??= new Set(board.detectors.slice(0, N_COLOURED).map((d) => d.name));
  const old = details.querySelector(".figures");
  const parent = details.appendChild(html("div", { className: "figures" }));
  drawSweeps(details.querySelector(".sweeps"), board);
  behindFirst(details.querySelector(".behind"), board);
  for (const draw of [subjectScores, tradeOffs, pairedTests, pairedScatter, stageTimes]) draw(parent, board);
  parent.append(chips(details, board));
  if (board.replayed) for (const draw of [rightAgainstTime, rightAlongSitting, honesty]) draw(parent, board);
  else for (const key of Object.keys(board.curves)) curve(parent, board, key);
  old?.remove();
}

function drawResponses(parent) {
  parent.replaceChildren(colourKey([["Targets", CLASSES.target], ["Non-targets", CLASSES.nontarget]]));
  for (const { dataset, simulated, channel, n_subjects: n, times_s, ...waves } of DATA.responses) {
    const remark = `${simulated ? "Simulated" : "Real"}; ${channel}, ${counted(n, "subject")}`;
    const plot = frame(
      figure(parent, dataset, remark),
      linearAxis(times_s, "Seconds after the stimulus"),
      linearAxis([...waves.target, ...waves.nontarget], waves.microvolts ? "µV" : "Unknown unit"),
      { height: 170 },
    );
    for (const [kind, stroke] of Object.entries(CLASSES)) line(plot, times_s, waves[kind], stroke, { class: kind });
  }
}

let drawnWidth = 0;
function drawAll() {
  if (drawnWidth === document.body.clientWidth) return;
  drawnWidth = document.body.clientWidth;
  document.querySelectorAll(".board[open]").forEach(drawBoard);
  document.querySelectorAll(".learning[open]").forEach(drawLearning);
  document.querySelectorAll("#responses").forEach(drawResponses);
}

for (const details of document.querySelectorAll(".board")) {
  details.ontoggle = () => details.open && drawBoard(details);
}
for (const details of document.querySelectorAll(".learning")) {
  details.ontoggle = () => details.open && drawLearning(details);
}
for (const jump of document.querySelectorAll("#jump")) {
  jump.hidden = false;
  jump.onchange = () => {
    const details = document.getElementById(jump.value);
    jump.value = "";
    details.open = true;
    details.scrollIntoView();
  };
}
new ResizeObserver(() => requestAnimationFrame(drawAll)).observe(document.body);
drawAll();
