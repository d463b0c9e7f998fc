
// Lets a reader sort tables, hide algorithms and read values off curves. The page is whole without it.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Which algorithm a table cell names

const squeezed = (text) => text.replace(/\s/g, "");
const chooser = document.getElementById("chooser");
const boxes = all("input", chooser);
const names = boxes.map((box) => squeezed(box.parentNode.textContent));

/** The checkbox of the algorithm. A name in a table may carry marks, and a heading may lack its middle. */
function boxOf(cell) {
  let text = squeezed(cell.textContent);
  while (!names.includes(text) && /[†‡*]$/.test(text)) text = text.slice(0, -1);
  if (names.includes(text)) return boxes[names.indexOf(text)];
  const [, start, end] = text.match(/^(.+)…(.+)$/) ?? [];
  const fitting = boxes.filter((_, i) => start && names[i].startsWith(start) && names[i].endsWith(end));
  return fitting.length === 1 ? fitting[0] : undefined;
}

/** Each heading with the columns that it spans, from `first` up to but not including `end`. */
function headingsOf(table) {
  const busyUntil = [];
  return [...table.tHead.rows].flatMap((row, y) => {
    let x = 0;
    return [...row.cells].map((cell) => {
      while (busyUntil[x] > y) x++;
      const first = x;
      while (x < first + cell.colSpan) busyUntil[x++] = y + cell.rowSpan;
      return { cell, first, end: x, lowest: y + cell.rowSpan === table.tHead.rows.length };
    });
  });
}

const dataRows = (body) => [...body.rows].filter((row) => row.querySelector("td"));
const groupHeading = (body) => body.querySelector("th[scope=rowgroup]");

// Hiding algorithms

/** What goes from the page with each algorithm. */
const belongings = new Map(boxes.map((box) => [box, all(`svg .a${box.value}`)]));
const rowsOfAlgorithms = new Set();

function findAlgorithms(table, headings) {
  const rows = [...table.tBodies].flatMap(dataRows);
  for (const { cell, first, end } of headings) {
    if (boxOf(cell) && !cell.matches(".text")) {
      const below = headings.filter((other) => other.first >= first && other.end <= end);
      const cells = rows.flatMap((row) => [...row.cells].slice(first, end));
      belongings.get(boxOf(cell)).push(...below.map((other) => other.cell), ...cells);
    }
  }
  // Only a row's first two cells say whose it is, and not if it is a problem's row that names its winner.
  const about = squeezed(headings.find(({ lowest }) => lowest)?.cell.textContent ?? "");
  for (const row of /^(No\.|Problem|Setting|Parameter)$/.test(about) ? [] : rows) {
    for (const box of [...row.cells].slice(0, 2).filter((cell) => cell.matches(".text")).map(boxOf)) {
      if (box) belongings.get(box).push(row);
      if (box) rowsOfAlgorithms.add(row);
    }
  }
  for (const body of about === "Parameter" ? table.tBodies : []) {
    if (groupHeading(body)) belongings.get(boxOf(groupHeading(body)))?.push(body);
  }
}

function showChosen() {
  const hidden = boxes.filter((box) => !box.checked);
  for (const part of all(".off")) part.classList.remove("off");
  for (const part of hidden.flatMap((box) => belongings.get(box))) part.classList.add("off");
  const listed = hidden.map((box) => box.parentNode.textContent).join(", ");
  chooser.querySelector("p").textContent = listed && `Hidden: ${listed}. Ranks and tests still count them.`;
}

function setUpChooser() {
  for (const box of boxes) {
    const line = document.querySelector(`svg .faint.a${box.value} > path`);
    if (line) box.style.accentColor = line.style.stroke;
  }
  chooser.addEventListener("change", showChosen);
  chooser.hidden = !boxes.length;
}

// Sorting tables

/** A number such as −1.2×10<sup>−8</sup>, ∞ or the 43 of 43/0/0; or else the text; or null if there is none. */
function valueOf(cell) {
  const marked = cell?.innerHTML.split("<br")[0].replace(/<sup>/g, "^").replace(/<[^>]*>|&lt;/g, "") ?? "";
  const text = marked.replace(/−/g, "-").replace(/(?<=\d),(?=\d{3})/g, "").trim();
  if (text === "" || text === "–") return null;
  const figure = text.replace(/(^-?|×)10\^/, (_, before) => (before === "×" ? "e" : before + "1e"));
  const [number] = figure.match(/^-?(∞|[\d.]+(e-?\d+)?)(?=$|[/†‡*%× ])/) ?? [];
  return number ? Number(number.replace("∞", "Infinity")) : cell.textContent;
}

const collator = new Intl.Collator("en", { numeric: true });

function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null); // blanks go last either way
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return direction * (typeof a === "number" ? (a > b) - (a < b) : collator.compare(a, b));
}

/** The sets of rows that may change places: each group under a heading, and all other groups as one. */
function sortableSets(table) {
  const bodies = [...table.tBodies];
  const plain = bodies.filter((body) => !groupHeading(body));
  const named = plain.filter((body) => dataRows(body).some((row) => rowsOfAlgorithms.has(row)));
  const together = (named.length ? named : plain).flatMap(dataRows); // test results stay below the ranks
  return [...bodies.filter(groupHeading).map(dataRows), together].filter((rows) => rows.length > 1);
}

function makeSortable(table, headings) {
  const sets = sortableSets(table).map((rows) => ({ rows, places: rows.map((row) => row.parentNode) }));
  for (const { cell, first, end, lowest } of sets.length ? headings : []) {
    if (!lowest || end - first > 1 || !cell.textContent.trim()) continue;
    const button = element("button", { type: "button", title: "Sort by this column" }, ...cell.childNodes);
    cell.append(button);
    button.addEventListener("click", () => {
      const order = { null: "ascending", ascending: "descending" }[cell.getAttribute("aria-sort")];
      for (const other of headings) other.cell.removeAttribute("aria-sort");
      if (order) cell.setAttribute("aria-sort", order);
      for (const { rows, places } of sets) {
        const keyed = rows.map((row) => ({ row, value: valueOf(row.cells[first]) }));
        if (order) keyed.sort((a, b) => compare(a.value, b.value, order === "ascending" ? 1 : -1));
        keyed.forEach(({ row }, index) => places[index].append(row));
      }
    });
  }
}

// Reading values off curves

const readout = element("div", { id: "readout", role: "status" });
const cursor = document.createElementNS("http://www.w3.org/2000/svg", "g");

function typeset(number) {
  const size = Math.abs(number);
  const text = size && (size < 1e-3 || size >= 1e7) ? number.toExponential() : String(number);
  const [mantissa, power] = text.replace(/-/g, "−").split(/e\+?/);
  return power ? [`${mantissa}×10`, element("sup", {}, power)] : [mantissa];
}

/** How far along an axis a value lies, from 0 to 1. */
function share([low, high, logarithmic], value) {
  const along = logarithmic ? Math.log10(Math.max(value, 0)) : value;
  return Math.min(1, Math.max(0, (along - low) / (high - low)));
}

function mark(tag, attributes) {
  const made = document.createElementNS(cursor.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function clearReadout() {
  readout.replaceChildren();
  cursor.remove();
}

class Curves {
  constructor(svg) {
    Object.assign(this, JSON.parse(svg.querySelector("metadata").textContent));
    this.svg = svg;
    this.panel = this.panels[0];
    this.x = Infinity;
  }

  get shown() {
    const isOff = (number) => boxes.some((box) => box.value === String(number) && !box.checked);
    return this.panel.curves.filter((curve) => !isOff(this.key[curve.key].number));
  }

  /** The places along the panel where some curve has a value. */
  get stops() {
    return [...new Set(this.shown.flatMap((curve) => this.xs[curve.x]))].sort((a, b) => a - b);
  }

  pointAt(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    const within = ([left, top, width, height]) => x > left - 3 && x < left + width + 3 && y > top && y < top + height;
    const panel = this.panels.find(({ box }) => within(box));
    if (!panel) return clearReadout();
    this.panel = panel;
    const distance = (stop) => Math.abs(panel.box[0] + panel.box[2] * share(panel.across, stop) - x);
    this.show(this.stops.sort((a, b) => distance(a) - distance(b))[0]);
  }

  press(event) {
    if (event.key === "Escape") return clearReadout();
    const turn = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const move = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    const next = this.panels[this.panels.indexOf(this.panel) + (turn ?? 0)];
    if (!(turn || move) || !next || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.panel = next;
    this.step(move ?? 0);
    cursor.scrollIntoView({ block: "nearest" });
  }

  step(by) {
    const stops = this.stops;
    const here = Math.max(0, stops.findLastIndex((stop) => stop <= this.x));
    this.show(stops[Math.min(stops.length - 1, Math.max(0, here + by))]);
  }

  /** Each curve's latest point up to x, highest first, as they lie in the panel. */
  pointsAt(x) {
    const points = this.shown.map((curve) => {
      const xs = this.xs[curve.x];
      const index = this.steps.length ? xs.indexOf(x) : xs.findLastIndex((each) => each <= x);
      return { ...this.key[curve.key], x: xs[index], y: curve.y[index], ended: xs.at(-1) < x };
    });
    return points.filter((point) => point.y !== undefined).sort((a, b) => b.y - a.y);
  }

  show(x) {
    if (x === undefined) return clearReadout();
    this.x = x;
    const { title, quantity, floor, across, up, box: [left, top, width, height] } = this.panel;
    const toX = (value) => left + width * share(across, value);
    const points = this.pointsAt(x);
    const dot = ({ x, y, colour }) => mark("circle", { cx: toX(x), cy: top + height * (1 - share(up, y)), r: 1.8, fill: colour, stroke: "#fff", "stroke-width": 0.5 });
    const line = mark("path", { d: `M${toX(x)} ${top}v${height}`, stroke: "#555", "stroke-width": 0.5 });
    cursor.replaceChildren(line, ...points.map(dot));
    this.svg.append(cursor);

    const place = this.steps.length ? `at ${this.unit} = ${this.steps[x]}` : `after ${x.toLocaleString("en")} ${this.unit}`;
    const row = ({ name, colour, y, ended }) => element("div", {},
      element("span", { ariaHidden: "true", style: `color: ${colour}` }, "●"),
      element("span", {}, ended ? `${name} (ended)` : name),
      element("span", {}, floor !== null && y <= floor ? "≤ " : "", ...typeset(y)));
    readout.replaceChildren(element("b", {}, title), element("div", {}, `${quantity} ${place}`), ...points.map(row));
    this.placeReadout(line.getBoundingClientRect());
  }

  placeReadout(line) {
    readout.style.left = 0; // or it would be measured squeezed against the edge
    const { offsetWidth: width, offsetHeight: height } = readout;
    const fits = line.right + 12 + width < document.documentElement.clientWidth;
    readout.style.left = `${scrollX + Math.max(0, fits ? line.right + 12 : line.left - 12 - width)}px`;
    readout.style.top = `${scrollY + Math.min(line.top, Math.max(line.bottom, innerHeight) - height)}px`;
  }
}

function makeReadable(svg) {
  const curves = new Curves(svg);
  const frame = svg.parentNode;
  const hint = "Point at a curve to read its values, or use the keys: ← → along it, ↑ ↓ to another panel.";
  frame.classList.add("curves");
  frame.tabIndex = 0;
  frame.role = "application"; // so that a screen reader passes on the arrow keys
  frame.after(element("p", { className: "hint" }, hint));
  for (const type of ["pointermove", "pointerdown"]) frame.addEventListener(type, (event) => curves.pointAt(event));
  frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || clearReadout());
  frame.addEventListener("keydown", (event) => curves.press(event));
  frame.addEventListener("focus", () => frame.matches(":focus-visible") && curves.step(0));
  frame.addEventListener("blur", clearReadout);
}

for (const table of all("table").filter((each) => each.tHead)) {
  const headings = headingsOf(table);
  findAlgorithms(table, headings);
  makeSortable(table, headings);
}
for (const metadata of all("svg > metadata")) makeReadable(metadata.parentNode);
cursor.classList.add("cursor");
document.body.append(readout);
setUpChooser();
