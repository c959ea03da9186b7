// Small drawing helpers. Text only ever enters the page as text, never as markup.
const DATA = JSON.parse(document.getElementById("data").textContent);
const OBJECTIVES = Object.keys(DATA.units);
const COLLATOR = new Intl.Collator("en", { numeric: true });
const byId = (id) => document.getElementById(id);

function fill(parent, node, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  parent.append(node);
  return node;
}
const html = (parent, tag, attributes = {}, text) =>
  fill(parent, document.createElement(tag), attributes, text);
const svg = (parent, tag, attributes = {}, text) =>
  fill(parent, document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, text);

function cleared(id, height) {
  const node = byId(id);
  node.replaceChildren();
  if (height) {
    node.setAttribute("height", height);
    node.setAttribute("viewBox", `0 0 ${node.clientWidth} ${height}`); // so that it scales on paper
  }
  return node;
}

const figure = (value, digits = 6) => String(value >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
const withUnit = (name, value) => `${figure(value)} ${DATA.units[name]}`;
const percent = (share) => `${Math.round(100 * share)}%`;
const largest = (values, least = 0) => values.reduce((most, value) => Math.max(most, value), least);
const heading = (name) => `${name} (${DATA.units[name]})`;
const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);
const colourOf = (index) => DATA.palette[index % DATA.palette.length];
const isDark = (colour) =>
  [0.3, 0.59, 0.11].reduce((sum, w, i) => sum + w * parseInt(colour.substr(1 + 2 * i, 2), 16), 0) < 150;

function scale(low, high, from, to) {
  return (value) => from + ((value - low) / (high - low || 1)) * (to - from);
}

function ticks(low, high, about) {
  const rough = (high - low || 1) / about;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

// `describe` gives the text for the element under the pointer, or nothing.
function showTips(chart, describe) {
  const tip = byId("tip");
  chart.addEventListener("pointerleave", () => (tip.hidden = true));
  chart.addEventListener("pointermove", (event) => {
    const text = describe(event.target, event);
    tip.hidden = !text;
    if (!text) return;
    tip.textContent = text;
    tip.style.left = `${Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20)}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
  });
}

function tableRow(table, tag, texts, attributes = {}) {
  const row = html(table, "tr", attributes);
  for (const text of texts) html(row, tag, {}, text);
  return row;
}

function onPress(node, act) {
  node.addEventListener("click", act);
  node.addEventListener("keydown", (event) => event.key === "Enter" && act());
}

// A column has a `title`, each item's `text`, and the `value` to sort by when its title is pressed.
// `sorting` keeps the order from one drawing to the next; `finish` is called with each row.
function drawTable(id, columns, items, sorting, finish) {
  const table = cleared(id);
  const head = html(html(table, "thead"), "tr");
  for (const { title, left } of columns) {
    const cell = html(head, "th", { tabindex: title === sorting.by ? 0 : -1, class: left ? "left" : "" }, title);
    if (title === sorting.by) cell.setAttribute("aria-sort", sorting.sign > 0 ? "ascending" : "descending");
    onPress(cell, () => {
      Object.assign(sorting, { sign: title === sorting.by ? -sorting.sign : 1, by: title });
      drawTable(id, columns, items, sorting, finish);
      table.querySelector("[aria-sort]").focus();
    });
  }
  const { text, value = text } = columns.find(({ title }) => title === sorting.by) ?? columns[0];
  const compare = (a, b) => (typeof a === "string" ? COLLATOR.compare(a, b) : (a > b) - (a < b));
  const body = html(table, "tbody");
  for (const item of [...items].sort((a, b) => sorting.sign * compare(value(a), value(b)))) {
    const row = html(body, "tr", { tabindex: body.rows.length ? -1 : 0 });
    for (const column of columns) html(row, "td", { class: column.left ? "left" : "" }, column.text(item));
    finish(row, item);
  }
  letArrowsMove(head, "ArrowLeft", "ArrowRight");
  letArrowsMove(body, "ArrowUp", "ArrowDown");
}

// The parent's children are one stop for the Tab key.
function letArrowsMove(parent, back, on) {
  parent.addEventListener("keydown", (event) => {
    const next = { [back]: event.target.previousElementSibling, [on]: event.target.nextElementSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    [event.target.tabIndex, next.tabIndex] = [-1, 0];
    next.focus();
  });
}

function scrollToRow(box, row) {
  const top = row.offsetTop;
  if (top < box.scrollTop + 50 || top > box.scrollTop + box.clientHeight - 30) box.scrollTop = top - 120;
}

function keyEntry(key, label, ...layers) {
  const entry = html(key, "span");
  const swatch = svg(entry, "svg");
  for (const layer of layers) svg(swatch, layer.d ? "path" : "rect", layer.d ? layer : { x: 1, y: 1, width: 16, height: 10, ...layer });
  entry.append(label);
}
