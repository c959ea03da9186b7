// The forms for events, and the scenarios that are made of them.
import { add, answer, button, byId, cleared, list, table } from "./page.js";
import { change, dismiss } from "./previews.js";
import { board, send } from "./server.js";

// A field has its name, its label, and a list of suggestions, "moment" or "number". A ? makes it optional.
const ORDER = ["product", "Order", "orders"];
const KINDS = {
  breakdowns: ["A breakdown", ["machine", "Machine", "machines"], ["until", "Until", "moment"]],
  failures: ["A failed inspection", ORDER, ["operation", "Operation"], ["unit?", "Unit", "number"]],
  rush_orders: ["A rush order", ["id", "New order"], ["like", "Part, or like the order", "parts"], ["quantity?", "Quantity", "number"], ["due", "Due", "moment"]],
  due_dates: ["A new due date", ORDER, ["due", "Due", "moment"]],
  extra_shifts: ["An extra shift", ["from", "From", "moment"], ["to", "To", "moment"], ["calendar?", "Calendar", "calendars"]],
  crew_changes: ["More or fewer people", ["resource", "Resource", "resources"], ["count", "Change, as 1 or -1", "number"], ["calendar?", "Their calendar", "calendars"], ["until?", "Away until", "moment"]],
  cancelled: ["A cancelled order", ORDER],
};
const scenarios = new Map();

export function addField(parent, [name, label, kind]) {
  const optional = name.endsWith("?");
  const text = add(parent, "label", { textContent: `${label}${optional ? " (optional)" : ""} ` });
  const input = add(text, "input", { name: name.replace("?", ""), required: !optional });
  if (kind === "moment") input.dataset.moment = "";
  else if (kind === "number") Object.assign(input, { type: "number", step: "any" });
  else if (kind) input.setAttribute("list", kind);
  fitMoments();
}

// Dates in a shop that has them, and else numbers in its unit.
export function fitMoments() {
  const type = board.state.shop?.dated ? "datetime-local" : "number";
  for (const input of document.querySelectorAll("[data-moment]")) {
    if (input.type !== type) Object.assign(input, { type, step: type === "number" ? "any" : 60 });
  }
}

export function valueOf({ type, value }) {
  if (!value) return null;
  return type === "number" ? Number(value) : type === "datetime-local" ? value.replace("T", " ") : value;
}

export const valuesIn = (parent) =>
  Object.fromEntries([...parent.querySelectorAll("input")].filter(({ value }) => value).map((input) => [input.name, valueOf(input)]));

function filledIn() {
  const [kind, values] = [byId("kind").value, valuesIn(byId("fields"))];
  return { kind, event: kind === "cancelled" ? values.product : values, text: `${KINDS[kind][0]}: ${Object.values(values).join(", ")}` };
}

function listScenarios() {
  const items = cleared("scenarios");
  for (const [textContent, events] of scenarios) list(add(items, "li", { textContent }), events.map(({ text }) => text));
  byId("compare").disabled = !scenarios.size;
}

async function compare() {
  const grouped = (events) => Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, events.filter((each) => each.kind === kind).map(({ event }) => event)]));
  const named = Object.fromEntries([...scenarios].map(([name, events]) => [name, grouped(events)]));
  const found = await send("compare", { scenarios: named, now: valueOf(byId("now")) }, "Comparing");
  if (!found) return;
  dismiss();
  const panel = answer("Scenarios side by side");
  table(panel, found.table);
  list(panel, ["Medians of 3 seeds. ~ marks a difference within the spread between seeds.", ...found.notes], "quiet");
  button(panel, "Close", dismiss);
}

export function listPins() {
  const items = cleared("pins");
  for (const pin of board.state.shop?.pins ?? []) {
    button(add(items, "li", { textContent: `${pin.product}, ${pin.operation} is pinned ` }), "Unpin", () => change({ pins: [pin] }));
  }
}

export function wireEvents() {
  for (const [kind, [title]] of Object.entries(KINDS)) byId("kind").add(new Option(title, kind));
  byId("kind").onchange = () => {
    const fields = cleared("fields");
    for (const field of KINDS[byId("kind").value].slice(1)) addField(fields, field);
  };
  byId("kind").onchange();
  byId("event").onsubmit = (submitting) => {
    submitting.preventDefault();
    const { kind, event } = filledIn();
    change({ [kind]: [event] }, valueOf(byId("now")));
  };
  byId("add-to-scenario").onclick = () => {
    if (!byId("event").reportValidity()) return;
    const name = byId("scenario-name").value;
    scenarios.set(name, [...(scenarios.get(name) ?? []), filledIn()]);
    byId("scenarios-box").open = true;
    listScenarios();
  };
  byId("clear-scenarios").onclick = () => {
    scenarios.clear();
    listScenarios();
  };
  byId("compare").onclick = compare;
  listScenarios();
}
