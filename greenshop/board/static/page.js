// Small helpers. Text only ever enters the page as text, never as markup.
export const byId = (id) => document.getElementById(id);

export function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

export function cleared(id) {
  byId(id).replaceChildren();
  return byId(id);
}

export const button = (parent, textContent, onclick, className = "") =>
  add(parent, "button", { type: "button", textContent, onclick, className });

export function list(parent, lines, className = "") {
  const items = add(parent, "ul", { className });
  for (const textContent of lines) add(items, "li", { textContent });
}

export function table(parent, rows) {
  const body = add(parent, "table");
  rows.forEach((cells, r) => {
    const row = add(body, "tr");
    for (const textContent of cells) add(row, r ? "td" : "th", { textContent });
  });
}

// The panel above the chart, emptied for a new answer.
export function answer(title) {
  const panel = cleared("answer");
  panel.hidden = false;
  add(panel, "h2", { textContent: title });
  return panel;
}

export const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: 6 });
export const percent = (share) => `${(Math.ceil(1000 * share) / 10).toFixed(1)}%`;
