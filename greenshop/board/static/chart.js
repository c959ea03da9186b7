// The report in its frame. From one version to the next it keeps the time in view.
import { letDrag } from "./dragging.js";
import { byId } from "./page.js";

const frame = byId("report");
let [wanted, shown] = [null, null];

export const chart = { onpick: () => {}, onmove: () => {}, loading: false };

// `plan` has a version's `number`, and may have a `pick` and when it was `saved`.
export function show(plan) {
  wanted = plan;
  frame.hidden = byId("hint").hidden = !plan;
  if (!plan) shown = null;
  if (plan && !chart.loading) load();
}

export function focusChart() {
  frame.contentDocument.getElementById("skip")?.click();
}

function load() {
  const [plan, old] = [wanted, shown && frame.contentWindow.report];
  if (shown?.number === plan.number && shown.saved === plan.saved) return void (shown = plan);
  const page = frame.contentDocument;
  const before = old?.view.plan && { ...old.view, now: old.DATA.now, lanes: page.getElementById("lanes").value, focused: page.activeElement?.id === "gantt" };
  const offset = before && frame.contentWindow.scrollY > 0 && page.getElementById("chosen").getBoundingClientRect().top;
  chart.loading = true;
  frame.onload = () => {
    [chart.loading, shown] = [false, plan];
    if (frame.contentWindow.report?.view.plan) open(plan, before, offset);
    frame.dataset.version = plan.number;
    if (wanted && wanted !== plan) load();
  };
  frame.contentWindow.location.replace(`/versions/${plan.number}/report.html?${plan.saved ?? ""}`);
}

function open(plan, before, offset) {
  const [inner, page] = [frame.contentWindow, frame.contentDocument];
  const { report } = inner;
  if (before) page.getElementById("lanes").value = before.lanes;
  report.choose(plan.pick ? plan.pick - 1 : report.DATA.first);
  const zoomed = before && before.to - before.from < before.whole;
  const sameNow = before && report.DATA.now === before.now;
  if (zoomed && (sameNow || !report.DATA.now)) report.setView(before.from, before.to - before.from);
  if (typeof offset === "number") inner.scrollBy(0, page.getElementById("chosen").getBoundingClientRect().top - offset);
  if (before?.focused) page.getElementById("gantt").focus({ preventScroll: true });
  inner.addEventListener("planchosen", ({ detail }) => chart.onpick(plan.number, detail + 1));
  letDrag(inner, (pin) => chart.onmove(plan.number, pin));
}
