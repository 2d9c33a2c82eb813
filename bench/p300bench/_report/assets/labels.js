// Name the dots of a plot so that no label covers a dot, a line or another label.

const LABEL_PX = 14;
const DOT_PX = 6;

function boxAround({ x, y }, reach) {
  return { left: x - reach, right: x + reach, top: y - reach, bottom: y + reach };
}

function overlap(a, b) {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

// Small boxes along a line, so that `overlap` serves for lines too.
function boxesAlong(from, to) {
  const count = Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / 4);
  const at = (share) => ({ x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) });
  return Array.from({ length: count }, (_, i) => boxAround(at((i + 0.5) / count), 1));
}

// Places for a label, the nearest first. `end` is where a line from the dot would meet it.
function* placesAround(point, width) {
  for (let reach = 9; reach < 260; reach += 8) {
    for (const degrees of [0, 180, -90, 90, -25, 25, -155, 155, -50, 50, -130, 130, -70, 70, -110, 110]) {
      const [across, down] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
      const end = { x: point.x + reach * across, y: point.y + reach * down };
      const upright = Math.abs(degrees) === 90;
      const left = end.x - (upright ? width / 2 : across < 0 ? width : 0);
      const top = end.y - LABEL_PX / 2 + (upright ? (down * LABEL_PX) / 2 : 0);
      yield { left, right: left + width, top, bottom: top + LABEL_PX, end, reach };
    }
  }
}

// Prefers a place whose line crosses no label and no distant dot. Undefined if the plot is full.
function freePlace(point, area, labels, marks, points) {
  const distant = points.filter((other) => Math.hypot(other.x - point.x, other.y - point.y) > 2 * DOT_PX);
  const barriers = [...labels, ...distant.map((other) => boxAround(other, 3))];
  let crossing;
  for (const place of placesAround(point, textWidth(point.text) + 4)) {
    const inside = place.left >= area.left && place.right <= area.right && place.top >= 0 && place.bottom <= area.bottom;
    if (!inside || labels.some((box) => overlap(box, place)) || marks.some((box) => overlap(box, place))) continue;
    if (!boxesAlong(point, place.end).some((step) => barriers.some((box) => overlap(box, step)))) return place;
    crossing ??= place;
  }
  return crossing;
}

// `points` have x, y, text and fill. `path` holds the corners of a line to keep clear of.
function labelPoints({ root, area, width }, points, path) {
  const marks = points.map((point) => boxAround(point, DOT_PX));
  marks.push(...path.slice(1).flatMap((corner, i) => boxesAlong(path[i], corner)));
  const labels = [];
  const crowd = (a) => points.filter((b) => Math.abs(a.x - b.x) < 60 && Math.abs(a.y - b.y) < 20).length;
  for (const point of [...points].sort((a, b) => crowd(b) - crowd(a))) {
    const place = freePlace(point, { ...area, right: width }, labels, marks, points);
    if (!place) continue; // the dot's tooltip names it
    labels.push(place);
    marks.push(...boxesAlong(point, place.end));
    svg(root, "line", { x1: point.x, y1: point.y, x2: place.end.x, y2: place.end.y, stroke: point.fill });
    svg(root, "text", { x: place.left + 2, y: place.top + 11, fill: point.fill, class: "label" }, point.text);
  }
}
