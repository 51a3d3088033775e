// The trail's data, as nodes and sheets. A node is known by its number.
"use strict";

const data = JSON.parse(document.getElementById("trail").textContent);
const SHOWN_ENTRIES = 6;
const CHARACTER = 8;

const nodes = data.nodes.map(([line, t, value, precedents, source]) => {
  const [pattern, cell, stochastic] = data.lines[line];
  const id = pattern.replace("\n", t);
  return { id, line, t, value, precedents, dependents: [], source, stochastic, cell: data.cells[cell] };
});
nodes.forEach((node, number) => node.precedents.forEach((other) => nodes[other].dependents.push(number)));

const formats = new Map();

function fixed(value, decimals) {
  if (!formats.has(decimals)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" };
    formats.set(decimals, new Intl.NumberFormat("en-GB", digits));
  }
  return formats.get(decimals).format(value);
}

function decimalsFor(size) {
  return size >= 1000 ? 2 : Math.min(5 - Math.floor(Math.log10(size)), 10);
}

// A value for reading. A column gives its own decimals, so that its figures line up.
function shown(value, decimals) {
  if (typeof value === "number") {
    if (decimals !== undefined) return fixed(value, decimals);
    if (value && Math.abs(value) < 1e-7) return value.toPrecision(6);
    return fixed(value, decimalsFor(Math.abs(value))).replace(/\.?0+$/, "");
  }
  if (value === null || value === "") return "(blank)";
  if (typeof value !== "object") return String(value);
  const entries = Object.entries(value);
  const named = ([key, entry]) => (Array.isArray(value) ? "" : `${key}: `) + shown(entry);
  const more = entries.length > SHOWN_ENTRIES ? [`... ${entries.length} in all`] : [];
  return `[${[...entries.slice(0, SHOWN_ENTRIES).map(named), ...more].join("; ")}]`;
}

function stated(node) {
  return (node.stochastic ? "~" : "") + shown(node.value);
}

// A sheet has a heading and a width for its row headings and for each column, and gives the node and text at a place.
function gridSheet({ title, headings, columns }) {
  const valueAt = (number, row) => (nodes[number].t === null ? nodes[number].value[row] : nodes[number].value);
  const layouts = columns.map((column) => {
    const values = column.map((number, row) => (number === null ? 0 : valueAt(number, row)));
    const figures = values.filter((value) => typeof value === "number");
    const size = figures.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
    const decimals = figures.every(Number.isInteger) ? 0 : decimalsFor(size);
    return { decimals, length: figures.length < values.length ? 14 : fixed(-size, decimals).length };
  });
  const marks = columns.map((column) => (column.some((number) => nodes[number]?.stochastic) ? " ~" : ""));
  return {
    title,
    headings: ["t", ...headings.map((heading, column) => heading + marks[column])],
    widths: [52, ...layouts.map(({ length }, column) => 24 + CHARACTER * Math.max(length, (headings[column] + marks[column]).length))],
    rows: Math.max(...columns.map((column) => column.length)),
    rowHeading: String,
    nodeAt: (row, column) => columns[column][row] ?? null,
    textAt: (row, column) => shown(valueAt(columns[column][row], row), layouts[column].decimals),
  };
}

function listSheet({ title, nodes: listed }) {
  const at = (row) => nodes[listed[row]];
  const outcome = (node) => ([node.value].flat(Infinity).every(Boolean) ? "passed" : "FAILED");
  const value = title === "Checks" ? outcome : stated;
  return {
    title,
    isList: true,
    headings: ["Cell", "Value", title === "Inputs" ? "Source" : "Meaning or source"],
    widths: [300, 130, 900],
    rows: listed.length,
    rowHeading: (row) => at(row).id,
    nodeAt: (row) => listed[row],
    textAt: (row, column) => (column ? (at(row).source ?? at(row).cell.doc) : value(at(row))),
  };
}

const sheets = [...data.grids.map(gridSheet), ...data.lists.map(listSheet)];

// Where each node stands. A grid comes first, and of the lists the last, since Inputs and Checks say the most.
const places = [];
for (const sheet of [...sheets.filter((sheet) => !sheet.isList), ...sheets.filter((sheet) => sheet.isList).reverse()]) {
  for (let row = 0; row < sheet.rows; row++) {
    for (let column = 0; column < sheet.headings.length - 1; column++) {
      const number = sheet.nodeAt(row, column);
      if (number !== null) places[number] ??= { sheet, row, column };
    }
  }
}

// The nodes that match some words: an exact id, then the first step of each cell by name, meaning and source.
function search(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const typed = words.join("").replaceAll('"', "'");
  const best = new Map();
  nodes.forEach((node, number) => {
    const id = node.id.toLowerCase().replaceAll(" ", "");
    const earlier = best.get(node.line);
    if (id === typed) return best.set(node.line, { number, rank: 0 });
    if (earlier && (earlier.rank === 0 || nodes[earlier.number].t < node.t)) return;
    const about = `${id} ${node.cell.doc} ${node.source ?? ""}`.toLowerCase();
    const ways = [
      id.startsWith(`${typed}(`),
      id.startsWith(typed),
      id.includes(typed),
      about.includes(words.join(" ")),
      words.every((word) => about.includes(word)),
    ];
    if (ways.includes(true)) best.set(node.line, { number, rank: 1 + ways.indexOf(true) });
  });
  return [...best.values()].sort((one, other) => one.rank - other.rank).map(({ number }) => number);
}
