// The page: a sheet of which only the rows in view are drawn, and the selected value in detail.
// Users' text only ever goes in through textContent.

const ROW = 24;
const SPARE_ROWS = 12;
const SHOWN_LINKS = 40;
const byId = (id) => document.getElementById(id);
const frame = byId("sheet");
const visited = [];
let current = null; // sheet, row, column and node
let drawn = null; // sheet, first and end row, and the place of each table cell

function make(tag, text = "", properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), { textContent: text }, properties);
  element.append(...children);
  return element;
}

function drawRow(sheet, row) {
  const line = make("tr", "", {}, make("th", sheet.rowHeading(row), { scope: "row" }));
  for (let column = 0; column < sheet.headings.length - 1; column++) {
    const number = sheet.nodeAt(row, column);
    const cell = line.insertCell();
    drawn.cells.set(cell, { row, column, number });
    if (number === null) continue;
    cell.textContent = sheet.textAt(row, column);
    cell.dataset.node = nodes[number].id;
  }
  return line;
}

function highlight() {
  const precedents = new Set(nodes[current.node]?.precedents);
  drawn.cells.forEach(({ row, column, number }, cell) => {
    const mark = row === current.row && column === current.column ? "selected" : precedents.has(number) ? "precedent" : "";
    if (cell.className !== mark) cell.className = mark;
  });
}

// Draw the rows in view and a few more, unless they are there already.
function drawSheet(top = frame.scrollTop) {
  const { sheet } = current;
  const from = Math.floor(top / ROW);
  const to = Math.min(from + Math.ceil(frame.clientHeight / ROW), sheet.rows);
  if (drawn?.sheet === sheet && drawn.first <= from && to <= drawn.end) return;
  const first = Math.max(from - SPARE_ROWS, 0);
  const end = Math.min(to + SPARE_ROWS, sheet.rows);
  drawn = { sheet, first, end, cells: new Map() };
  const gap = (rows) => make("tr", "", { style: `height: ${rows * ROW}px` });
  const body = make("tbody", "", {}, gap(first));
  for (let row = first; row < end; row++) body.append(drawRow(sheet, row));
  body.append(gap(sheet.rows - end));
  const heading = (text, column) => make("th", text, { scope: "col", style: `width: ${sheet.widths[column]}px` });
  const table = frame.firstElementChild;
  table.className = sheet.isList ? "list" : "";
  table.style.width = `${sheet.widths.reduce((sum, width) => sum + width)}px`;
  table.replaceChildren(make("thead", "", {}, make("tr", "", {}, ...sheet.headings.map(heading))), body);
  highlight();
}

function bringIntoView() {
  const { sheet, row, column } = current;
  const clamp = (now, least, most) => Math.max(Math.min(Math.max(now, least), most), 0);
  const left = sheet.widths.slice(1, column + 1).reduce((sum, width) => sum + width, 0);
  const right = left + sheet.widths[0] + sheet.widths[column + 1];
  const top = clamp(frame.scrollTop, (row + 4) * ROW - frame.clientHeight, (row - 1) * ROW);
  drawSheet(top);
  highlight();
  frame.scrollTo(clamp(frame.scrollLeft, right - frame.clientWidth, left), top);
}

function drawTabs() {
  const holding = new Set(nodes[current.node]?.precedents.map((number) => places[number].sheet));
  const tab = (sheet) =>
    make("button", sheet.title, {
      role: "tab",
      ariaSelected: sheet === current.sheet,
      className: holding.has(sheet) ? "precedent" : "",
      onclick: () => goTo(nodes[current.node]?.precedents.find((number) => places[number].sheet === sheet), sheet),
    });
  byId("tabs").replaceChildren(...sheets.map(tab));
}

function link(number, key = "") {
  const parts = [make("kbd", key), make("code", nodes[number].id), make("span", stated(nodes[number]))];
  const title = nodes[number].source ?? nodes[number].cell.doc;
  return make("button", "", { className: "link", title, onclick: () => goTo(number) }, ...parts);
}

function drawLinks(id, title, numbers, limit = SHOWN_LINKS) {
  const key = (place) => (id === "precedents" && place < 9 ? place + 1 : "");
  const links = numbers.slice(0, limit).map((number, place) => link(number, key(place)));
  const onclick = () => drawLinks(id, title, numbers, Infinity);
  if (numbers.length > limit) links.push(make("button", `Show all ${numbers.length}`, { className: "link", onclick }));
  byId(id).replaceChildren(...(links.length ? [make("h3", title), ...links] : []));
}

function drawEntries(value) {
  const entries = value !== null && typeof value === "object" ? Object.entries(value) : [];
  const lines = entries.map(([key, entry]) => `${key}\t${[entry].flat(Infinity).map((one) => shown(one)).join("\t")}`);
  byId("entries").replaceChildren(...(lines.length ? [make("h3", "Entries"), make("div", lines.join("\n"))] : []));
}

function drawDetail() {
  const node = nodes[current.node];
  const inTimeline = node?.t === null && !current.sheet.isList;
  const value = inTimeline ? node.value[current.row] : node?.value;
  const texts = {
    name: node ? node.id + (inTimeline ? ` at t = ${current.row}` : "") : "Not needed at this step",
    value: node && (node.stochastic ? "~" : "") + (typeof value === "number" ? value : shown(value)),
    source: node?.source,
    meaning: node?.cell.doc,
    formula: node?.cell.formula.replace(/\n *"""[^]*?"""/, ""),
    space: node?.cell.space && `Written in the space ${node.cell.space}.`,
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text ?? "";
  drawLinks("precedents", "Precedents", node?.precedents ?? []);
  drawLinks("dependents", "Used by", node?.dependents ?? []);
  drawEntries(value);
  byId("back").disabled = !visited.length;
  byId("detail").scrollTop = 0;
}

function select({ sheet, row, column }, remember = true) {
  if (remember && current) visited.push(current);
  current = { sheet, row, column, node: sheet.nodeAt(row, column) };
  byId("found").hidden = true;
  drawTabs();
  drawDetail();
  bringIntoView();
  frame.focus({ preventScroll: true });
}

// Go to a node, or else the start of a sheet.
function goTo(number, sheet) {
  select(places[number] ?? { sheet, row: 0, column: 0 });
}

function goBack() {
  if (visited.length) select(visited.pop(), false);
}

function move(rows, columns) {
  const { sheet, row, column } = current;
  const within = (place, count) => Math.max(0, Math.min(place, count - 1));
  let end = sheet.rows;
  while (rows === Infinity && end > 1 && sheet.nodeAt(end - 1, column) === null) end--; // to the column's last number
  select({ sheet, row: within(row + rows, end), column: within(column + columns, sheet.headings.length - 1) }, false);
}

function onKey(event) {
  if (event.target === byId("search") || event.ctrlKey || event.metaKey || event.altKey) return;
  const page = Math.floor(frame.clientHeight / ROW) - 2;
  const moves = {
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    ArrowLeft: [0, -1],
    ArrowRight: [0, 1],
    PageUp: [-page, 0],
    PageDown: [page, 0],
    Home: [-Infinity, 0],
    End: [Infinity, 0],
  };
  const precedent = /^[1-9]$/.test(event.key) ? nodes[current.node]?.precedents[event.key - 1] : undefined;
  if (event.key in moves) move(...moves[event.key]);
  else if (precedent !== undefined) goTo(precedent);
  else if (event.key === "Backspace") goBack();
  else if (event.key === "/") byId("search").focus();
  else return;
  event.preventDefault();
}

function onSearch() {
  const query = byId("search").value.trim();
  const links = (query ? search(query) : []).slice(0, SHOWN_LINKS).map((number) => link(number));
  links[0]?.classList.add("current");
  byId("found").replaceChildren(...(links.length ? links : [make("p", "Nothing matches.")]));
  byId("found").hidden = !query;
}

function onSearchKey(event) {
  const chosen = byId("found").querySelector(".current");
  const next = { ArrowDown: chosen?.nextElementSibling, ArrowUp: chosen?.previousElementSibling }[event.key];
  if (event.key === "Enter") chosen?.click();
  else if (event.key === "Escape") select(current, false);
  else if (!next) return;
  chosen?.classList.toggle("current", !next);
  next?.classList.add("current");
  next?.scrollIntoView({ block: "nearest" });
  event.preventDefault();
}

frame.addEventListener("click", ({ target }) => {
  const place = drawn.cells.get(target.matches(".list th") ? target.nextElementSibling : target);
  if (place) select({ sheet: current.sheet, ...place });
});
frame.addEventListener("scroll", () => drawSheet());
window.addEventListener("resize", () => drawSheet());
document.addEventListener("keydown", onKey);
byId("back").addEventListener("click", goBack);
byId("search").addEventListener("input", onSearch);
byId("search").addEventListener("focus", ({ target }) => target.select());
byId("search").addEventListener("keydown", onSearchKey);
goTo(data.root);
