"use strict";
// Sort, filter and export every table. Text from results only ever becomes a text node.

const DATA = JSON.parse(document.getElementById("data").textContent);

function html(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function sortKey(cell) {
  if (cell.classList.contains("t")) return cell.textContent;
  return parseFloat(cell.dataset.value ?? cell.textContent);
}

// The rows of one group, without the heading that sets the group apart.
function rowsOf(body) {
  return [...body.rows].filter((row) => !isDivider(row));
}

function isDivider(row) {
  return row.classList.contains("divider");
}

// Each group is sorted by itself, so that the unranked never mix with the ranked.
function sortBy(table, heading) {
  const order = heading.getAttribute("aria-sort");
  const higherIsBetter = /AUC|minute$|right$|ccuracy|ity$|Wins|subjects?$/.test(heading.textContent);
  const descending = order ? order === "ascending" : higherIsBetter;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  for (const body of table.tBodies) {
    const rows = rowsOf(body).map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
    rows.sort(([a], [b]) => {
      if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b); // blanks last
      const gap = typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b;
      return descending ? -gap : gap;
    });
    body.append(...rows.map(([, row]) => row));
  }
}

function filter(table, query) {
  const words = query.toLowerCase().split(/\s+/);
  for (const body of table.tBodies) {
    for (const row of rowsOf(body)) {
      const text = [...row.querySelectorAll(".t")].map((cell) => cell.textContent).join(" ");
      row.hidden = !words.every((word) => text.toLowerCase().includes(word));
    }
    for (const row of body.querySelectorAll(".divider")) row.hidden = rowsOf(body).every((r) => r.hidden);
  }
}

function shownRows(table) {
  return [...table.rows].filter((row) => !row.hidden);
}

function asCsv(table) {
  const field = (cell) => {
    const text = cell.textContent;
    const runs = cell.matches(".t, th") && text && DATA.formulaStarts.includes(text[0]) && !/^-[\w .-]*$/.test(text);
    return `"${runs ? "'" : ""}${text.replaceAll('"', '""')}"`;
  };
  const rows = shownRows(table).filter((row) => !isDivider(row));
  const lines = rows.map((row) => `${[...row.cells].map(field).join(",")}\n`);
  return `\ufeff${lines.join("")}`; // the mark tells Excel that this is UTF-8
}

// As `escaped` in latex.py.
function latexText(text) {
  const code = (c) => `{[}U+${c.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}{]}`;
  return [...text.normalize()].map((c) => DATA.latex[c] ?? (c <= "~" ? c : code(c))).join("");
}

function latexMark({ dataset }) {
  return dataset.mark ? `\\textsuperscript{${dataset.mark}}` : "";
}

function latexRow(row) {
  const cells = [...row.cells].map((cell) => {
    const text = latexText(cell.textContent);
    if (isDivider(row)) return `\\midrule\n\\multicolumn{${cell.colSpan}}{l}{\\emph{${text}}}`;
    return (cell.classList.contains("highest") ? `\\textbf{${text}}` : text) + latexMark(cell);
  });
  return `${cells.join(" & ")} \\\\`;
}

function asLatex(box) {
  const rows = shownRows(box.querySelector("table"));
  const [head, ...body] = rows.map(latexRow);
  const align = [...rows[0].cells].map((cell) => (cell.classList.contains("t") ? "l" : "r")).join("");
  const notes = [...box.querySelectorAll(".note")].map((p) => `\\par ${latexMark(p)}${latexText(p.textContent)}`);
  return [
    "% Needs \\usepackage{booktabs}", `\\begin{tabular}{${align}}`,
    "\\toprule", head, "\\midrule", ...body, "\\bottomrule", "\\end{tabular}", ...notes, "",
  ].join("\n");
}

function save(name, suffix, text) {
  const href = URL.createObjectURL(new Blob([text]));
  const stem = name.toLowerCase().match(/[a-z0-9]+/g)?.join("-") ?? "table";
  html("a", { href, download: `${stem}.${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// An AUC is shaded from chance to 1, and a rate from 0 to the table's highest.
function shade(table, rates) {
  const cells = [...table.querySelectorAll("td:not(.t)")];
  const value = (cell) => sortKey(cell) || 0;
  const [least, most] = rates ? [0, Math.max(...cells.map(value)) || 1] : [0.5, 1];
  for (const cell of cells) {
    const share = (Math.max(0, value(cell) - least) / (most - least)) * 40;
    cell.style.background = `color-mix(in srgb, var(--accent) ${share}%, transparent)`;
  }
}

for (const box of document.querySelectorAll(".table")) {
  const table = box.querySelector("table");
  const name = box.dataset.name;
  for (const heading of table.tHead.rows[0].cells) {
    heading.replaceChildren(html("button", {}, ...heading.childNodes));
    heading.onclick = () => sortBy(table, heading);
  }
  const oninput = (event) => filter(table, event.target.value);
  box.prepend(
    html(
      "div",
      { className: "tools" },
      html("input", { type: "search", placeholder: "Filter", ariaLabel: `Filter ${name}`, oninput }),
      html("button", { onclick: () => save(name, "csv", asCsv(table)) }, "CSV"),
      html("button", { onclick: () => save(name, "tex", asLatex(box)) }, "LaTeX"),
    ),
  );
  if (box.classList.contains("heat")) shade(table, box.classList.contains("rates"));
}
