// Why an order is late, its carbon, and quotes.
import { addField, valueOf, valuesIn } from "./events.js";
import { add, answer, button, byId, figure } from "./page.js";
import { dismiss, showPreview } from "./previews.js";
import { send } from "./server.js";

function showText(title, ...texts) {
  dismiss();
  const panel = answer(title);
  for (const textContent of texts) add(panel, "pre", { textContent });
  button(panel, "Close", dismiss);
}

function footprint({ quantity, energy, carbon, cost }) {
  const share = (value, unit) => `${figure(value)} ${unit} (${figure(value / quantity)} a piece)`;
  const amounts = [share(energy, "kWh"), share(carbon, "kg of carbon"), ...(cost === null ? [] : [share(cost, "of energy cost")])];
  return `Its share of the plan: ${amounts.join(", ")}.`;
}

async function explain(event) {
  event.preventDefault();
  const order = valueOf(event.target.order);
  const found = await send("explain", { order }, "Explaining");
  if (found) showText(order ?? "Why orders are late", ...(found.order ? [footprint(found.order)] : []), found.text);
}

function addLine() {
  const line = add(byId("lines"), "div");
  for (const field of [["id", "New order"], ["like", "Part, or like the order", "parts"], ["quantity", "Quantity", "number"]]) addField(line, field);
}

async function quote(event) {
  event.preventDefault();
  const enquiry = { lines: [...byId("lines").children].map(valuesIn), by: valueOf(event.target.by), now: valueOf(byId("now")) };
  const found = await send("quote", enquiry, "Quoting");
  if (found?.preview) showPreview(found.preview, found.text);
  else if (found) showText("Quote", found.text);
}

export function wireAnswers() {
  byId("why").onsubmit = explain;
  byId("quote").onsubmit = quote;
  byId("add-line").onclick = addLine;
  addLine();
}
