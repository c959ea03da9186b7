// The stretch of time in view. The Gantt chart and the curves share it, and their margins.
const view = { plan: null, found: [], selected: null, from: 0, to: 1, whole: 1, left: 0, right: 1, ticks: null, dragged: false };
// The chart's lanes are the machines and vehicles, or the orders.
const byOrder = () => byId("lanes").value === "order";
const laneOf = (bar) => (byOrder() ? bar.order.index : bar.row);
const laneLabels = () => (byOrder() ? ORDERS.map(({ id }) => id) : DATA.rows.map(([name]) => name)).map((name) => shortened(name, 22));
const LATE = "#c0392b";

const xOf = (step) =>
  view.left + Math.max(0, Math.min(1, (step - view.from) / (view.to - view.from))) * (view.right - view.left);
const inView = (step) => step >= view.from && step <= view.to;

function showPlan(plan) {
  const zoomed = view.plan && view.to - view.from < view.whole;
  const end = largest(plan.bars.map((bar) => bar.end), 1);
  const dues = plan.orders.map((order) => order.due).filter((due) => due <= end * DATA.reach);
  const opening = !view.plan;
  Object.assign(view, { plan, selected: null, whole: largest(dues, end) * 1.005 });
  if (opening && CLOCK && DATA.now) showFrom(DATA.now);
  else setView(zoomed ? view.from : 0, zoomed ? view.to - view.from : view.whole);
}

// With a little of what comes before it; by default two days, or without dates the whole plan.
function showFrom(step, length = CLOCK ? (2 * DAY) / CLOCK.seconds : view.whole) {
  setView(step - 0.1 * length, length);
}

function setView(from, length) {
  length = Math.min(view.whole, Math.max(length, view.whole / 2000));
  view.from = Math.max(0, Math.min(from, view.whole - length));
  view.to = view.from + length;
  drawView();
}

function zoom(factor, share = 0.5) {
  const length = view.to - view.from;
  setView(view.from + share * length * (1 - factor), length * factor);
}

function drawView() {
  view.left = Math.max(48, 14 + 7 * largest(laneLabels().map((label) => label.length)));
  view.right = Math.max(view.left + 1, byId("gantt").clientWidth - 46);
  view.ticks = timeTicks(view.from, view.to, view.right - view.left);
  drawGantt();
  drawCurves();
}

// `below` is room for more under the labels. Returns the axis, and where that room begins.
function drawAxis(id, below = 0) {
  const base = CLOCK ? 32 : 18;
  const axis = cleared(id, base + below + 2);
  const { days, ticks, byDay } = view.ticks;
  days.forEach(([step, label], i) => {
    if (inView(step)) svg(axis, "line", { class: "midnight", x1: xOf(step), x2: xOf(step), y1: 2, y2: byDay ? base : 18 });
    const room = (i + 1 < days.length ? xOf(days[i + 1][0]) : view.right + 46) - xOf(step);
    if (room > 6.6 * label.length) svg(axis, "text", { class: "day", x: xOf(step) + 4, y: 13 }, label);
  });
  for (const [step, label] of ticks) {
    const x = byDay ? xOf(step + DAY / 2 / CLOCK.seconds) : xOf(step);
    if (x < view.right || !byDay) svg(axis, "text", { x, y: base - 4, "text-anchor": "middle", "font-size": byDay ? 9 : 11 }, label);
  }
  if (!CLOCK) svg(axis, "text", { x: view.right + 42, y: 14, "text-anchor": "end" }, DATA.units.makespan);
  return [axis, base];
}

function drawTimeGrid(chart, height) {
  for (const [kind, marks] of [["grid", view.ticks.ticks], ["midnight", view.ticks.days]]) {
    const lines = marks.filter(([step]) => inView(step)).map(([step]) => `M${xOf(step)},0V${height}`);
    svg(chart, "path", { class: kind, d: lines.join(""), "pointer-events": "none" });
  }
}

function shareAt(event) {
  const offset = event.clientX - event.currentTarget.getBoundingClientRect().left;
  return scale(view.left, view.right, 0, 1)(offset);
}
const stepUnder = (event) => view.from + shareAt(event) * (view.to - view.from);

function letZoomAndDrag(chart) {
  chart.addEventListener("dblclick", (event) => zoom(0.5, shareAt(event)));
  chart.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, shareAt(event));
  }, { passive: false });
  let pressedAt = 0;
  chart.addEventListener("pointerdown", (event) => ([view.dragged, pressedAt] = [false, event.clientX]));
  chart.addEventListener("pointermove", (event) => {
    if (!(event.buttons & 1) || !event.movementX) return;
    view.dragged ||= Math.abs(event.clientX - pressedAt) > 3;
    const length = view.to - view.from;
    if (view.dragged) setView(view.from - (event.movementX * length) / (view.right - view.left), length);
  });
}

function wireView() {
  const shift = (times) => setView(view.from + times * (view.to - view.from), view.to - view.from);
  const showOne = (length) => {
    const from = view.from || (DATA.now ?? 0);
    const followed = view.plan.bars.filter((bar) => isTask(bar) && view.found.includes(bar.order.index));
    const starts = followed.flatMap((bar) => bar.stretches).filter(([, end]) => end > from).map(([start]) => Math.max(start, from));
    const first = starts.length ? Math.min(...starts) : (followed[0]?.start ?? from);
    setView(stepAt(beginningOf(shownAt(first), length)), length / CLOCK.seconds);
  };
  const buttons = {
    "zoom-in": () => zoom(0.5),
    "zoom-out": () => zoom(2),
    "zoom-all": () => setView(0, view.whole),
    "zoom-day": () => showOne(DAY),
    "zoom-week": () => showOne(WEEK),
    earlier: () => shift(-1),
    later: () => shift(1),
  };
  for (const [id, act] of Object.entries(buttons)) byId(id).addEventListener("click", act);
  for (const id of ["lanes", "only-moved"]) byId(id).addEventListener("change", drawView);
  byId("zoom-day").hidden = byId("zoom-week").hidden = !CLOCK;
}
