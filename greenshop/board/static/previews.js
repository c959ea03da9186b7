// A change is shown with what it costs, and counts only once it is accepted.
import { show } from "./chart.js";
import { add, answer, button, byId, figure, list, table } from "./page.js";
import { board, send } from "./server.js";

export const preview = { shown: null };

export function dismiss() {
  preview.shown = null;
  byId("answer").hidden = true;
  board.onchange();
}

export async function accept(version) {
  if (await send("accept", { version }, "Saving")) dismiss();
}

function measures({ before, after }) {
  const row = (title, a, b) => [title, figure(a), figure(b), `${b >= a ? "+" : ""}${figure(Number((b - a).toPrecision(4)))}`];
  const titles = { tardiness: `tardiness (${board.state.shop.unit})`, carbon: "carbon (kg)", cost: "energy cost" };
  const others = Object.keys(titles).filter((name) => after[name] !== null);
  return [
    ["", "before", "after", "change"],
    row("late orders", before.late.length, after.late.length),
    ...others.map((name) => row(titles[name], before[name] ?? 0, after[name])),
  ];
}

export function showPreview(found, text) {
  if (!found) return;
  const panel = answer(`Preview: ${found.what}`);
  if (text) add(panel, "pre", { textContent: text });
  table(panel, measures(found));
  const only = (a, b) => a.late.filter((order) => !b.late.includes(order)).join(", ");
  const orders = [["Become late", only(found.after, found.before)], ["No longer late", only(found.before, found.after)]];
  list(panel, [`Tasks changed: ${found.changes}`, ...orders.filter(([, names]) => names).map((each) => each.join(": ")), ...found.notes]);
  const accepting = button(panel, "Accept", () => accept(found.number), "main");
  button(panel, "Discard", dismiss);
  accepting.focus();
  show((preview.shown = found));
}

export async function change(events, now = null) {
  showPreview(await send("change", { events, now }, "Replanning"));
}
