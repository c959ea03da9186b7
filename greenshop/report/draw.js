// Small drawing helpers. Text only ever enters the page as text, never as markup.
const DATA = JSON.parse(document.getElementById("data").textContent);
const OBJECTIVES = Object.keys(DATA.units);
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
  if (height) node.setAttribute("height", height);
  return node;
}

const figure = (value, digits = 6) => String(Number(value.toPrecision(digits)));
const withUnit = (name, value) => `${figure(value)} ${DATA.units[name]}`;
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
    const text = describe(event.target);
    tip.hidden = !text;
    if (!text) return;
    tip.textContent = text;
    tip.style.left = `${Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20)}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
  });
}

function keyEntry(key, label, ...layers) {
  const entry = html(key, "span");
  const swatch = svg(entry, "svg");
  for (const layer of layers) svg(swatch, "rect", { x: 1, y: 1, width: 16, height: 10, ...layer });
  entry.append(label);
}
