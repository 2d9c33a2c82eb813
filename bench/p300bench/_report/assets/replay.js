// The pictures of a replayed speller.

// A line for each detector. `points(place)` gives its xs and ys, and `words(x, y)` a dot's tooltip.
function replayLines(plot, { detectors, coloured }, points, words) {
  const drawn = detectors.map((d, place) => [d.name, place, coloured.has(d.name)]);
  for (const [name, place, on] of drawn.reverse().sort((a, b) => a[2] - b[2])) {
    const [xs, ys] = points(place);
    const stroke = on ? colour(name) : "var(--faint)";
    tip(line(plot, xs, ys, stroke, { "stroke-width": on ? 2 : 1.2 }), name);
    ys.forEach((y, i) => y === null || tip(dot(plot, xs[i], y, stroke, { r: on ? 3 : 1.5 }), `${name}: ${words(xs[i], y)}`));
  }
}

const percent = (share) => `${Math.round(100 * share)}%`;
const shareAxis = (title) => linearAxis([0, 1], title);

function rightAgainstTime(parent, board) {
  const [seconds, right] = [board.curves.seconds_by_round_limit.y, board.curves.right_by_round_limit.y];
  const remark = "The dots allow a selection at most 1, 2, 3… rounds. The last is the replay as it ran. Times include the pause.";
  const box = figure(parent, "Accuracy against time for a selection", remark);
  const plot = frame(box, snugAxis([0, ...seconds.flat()], "Mean seconds for a selection"), shareAxis("Share right"));
  replayLines(plot, board, (place) => [seconds[place], right[place]], (x, y) => `${percent(y)} right in ${x.toFixed(1)} s`);
}

function rightAlongSitting(parent, board) {
  const { x, y } = board.curves.right_by_selection;
  const remark = "Calibration's selections count in the numbering. In a long sitting, a dot joins neighbouring selections. The curve ends where fewer than half of the sessions go on.";
  const axis = snugAxis([0, x.at(-1) + 1], "Selection");
  axis.ticks = axis.ticks.filter(([value]) => Number.isInteger(value));
  const plot = frame(figure(parent, "Accuracy along the sitting", remark), axis, shareAxis("Share right"));
  replayLines(plot, board, (place) => [x, y[place]], (at, share) => `${percent(share)} right around selection ${at}`);
}

function honesty(parent, board) {
  const [stated, right] = [board.curves.stated_by_probability.y, board.curves.right_by_probability.y];
  const remark = "The likeliest symbol after each round, grouped by its probability. Below the diagonal, a detector is surer than it should be. A dot needs 5 rounds.";
  const box = figure(parent, "Are the probabilities honest?", remark);
  const plot = frame(box, shareAxis("Stated probability"), shareAxis("Share right"));
  line(plot, [0, 1], [0, 1], "var(--muted)", DASHED);
  replayLines(plot, board, (place) => [stated[place], right[place]], (x, y) => `states ${percent(x)}, and is right in ${percent(y)}`);
}
