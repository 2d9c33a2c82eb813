// The pictures of sweeps and learning curves.

const AMOUNTS = { trials: "Training trials", minutes: "Minutes of calibration" };

// Levels for text. For numbers, the scale on which they are the more evenly spread.
function sweptAxis(values, title) {
  if (values.some((value) => typeof value !== "number")) return levelAxis(values, title);
  const sorted = [...values].sort((a, b) => a - b);
  const widestGap = (xs) => Math.max(...xs.slice(1).map((x, i) => x - xs[i])) / (xs.at(-1) - xs[0]);
  const logs = sorted.map(Math.log10);
  const ticks = sorted.map((value) => [value, `${value}`]);
  if (!(sorted[0] > 0 && sorted.at(-1) >= 4 * sorted[0] && widestGap(logs) < widestGap(sorted))) return snugAxis(sorted, title);
  const { place } = snugAxis(logs);
  return { title: `${title} (log scale)`, place: (value) => place(Math.log10(value)), ticks };
}

// The score against one swept key, with a line for each combination of the others.
function sweepFigure(parent, { family, keys }, variants, place, measure) {
  const levels = [...new Set(variants.map((v) => v.values[place]))];
  if (levels.length < 2) return;
  const lines = new Map();
  for (const variant of variants) {
    const others = keys.flatMap((key, i) => (i === place ? [] : [`${key}=${variant.values[i]}`])).join(", ");
    lines.set(others, [...(lines.get(others) ?? []), variant]);
  }
  let remark = `${family}. A dot is the mean ${measure.name}, and an upright line its 95% interval.`;
  if (variants.some((v) => !v.complete)) remark += " Hollow dots did not finish every session.";
  const box = figure(parent, `${measure.heading} against ${keys[place]}`, remark);
  const scores = variants.flatMap((v) => [...around(v.score, 0.005, 0.005, measure), ...v.interval]);
  const plot = frame(box, sweptAxis(levels, keys[place]), snugAxis(scores, measure.heading), { height: 240 });
  const key = [...lines].map(([others, own], index) => {
    const stroke = PALETTE[index % PALETTE.length];
    const shift = (index - (lines.size - 1) / 2) * Math.min(5, 20 / lines.size); // so that intervals do not hide each other
    const shifted = { ...plot, x: (v) => plot.x(v.values[place]) + shift };
    const joined = own.filter((v) => v.complete).sort((a, b) => shifted.x(a) - shifted.x(b));
    line(shifted, joined, joined.map((v) => v.score), stroke, { class: "swept" });
    for (const v of own) {
      line(shifted, [v, v], v.interval, stroke, { "stroke-width": 1, class: "interval" });
      tip(dot(shifted, v, v.score, v.complete ? stroke : "var(--paper)", { r: 4, stroke }), `${v.name}: ${v.score.toFixed(measure.digits)}`);
    }
    return [others, stroke];
  });
  if (keys.length > 1) box.append(colourKey(key));
}

function drawSweeps(parent, { sweeps, detectors, measure }) {
  parent.replaceChildren();
  for (const sweep of sweeps) {
    const variants = sweep.variants.map(([name, values]) => ({ ...detectors.find((d) => d.name === name), values }));
    sweep.keys.forEach((_, place) => sweepFigure(parent, sweep, variants, place, measure));
  }
}

function drawLearning(details) {
  const learning = DATA.learning[details.dataset.index];
  const amount = (learning.amount ??= "trials");
  const parent = details.querySelector(".curve");
  const button = (key) => {
    const onclick = () => {
      learning.amount = key;
      drawLearning(details);
      parent.querySelector("[aria-pressed=true]").focus({ preventScroll: true });
    };
    return html("button", { onclick, ariaPressed: `${key === amount}` }, AMOUNTS[key]);
  };
  const offered = Object.keys(AMOUNTS).filter((key) => learning.x[key]);
  const box = html("figure", { ariaLabel: "Learning curve" });
  parent.replaceChildren(html("div", { className: "chips" }, "AUC against:", ...offered.map(button)), box);
  const xs = learning.x[amount];
  const yAxis = linearAxis([0.5, ...learning.aucs.flatMap(([, ys]) => ys)], "AUC");
  const plot = frame(box, snugAxis([0, ...xs], AMOUNTS[amount]), yAxis, { height: 340 });
  for (const [name, ys] of learning.aucs) {
    tip(line(plot, xs, ys, colour(name)), name);
    ys.forEach((y, i) => y === null || tip(dot(plot, xs[i], y, colour(name)), `${name}: ${y.toFixed(3)}`));
  }
  box.append(colourKey(learning.aucs.map(([name]) => [name, colour(name)])));
}
