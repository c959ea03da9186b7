// The chart by keyboard: the arrows go from task to task, and Enter follows its order.
function select(bar) {
  view.selected = bar;
  byId("selected").textContent = bar ? describeBar(bar).replaceAll("\n", "; ") : "";
  if (bar && !inView(bar.start)) showFrom(bar.start, view.to - view.from);
  else drawView();
  byId("selection")?.scrollIntoView({ block: "nearest" });
}

const nearestTo = (step, bars) =>
  bars.reduce((best, bar) => (best && Math.abs(best.start - step) <= Math.abs(bar.start - step) ? best : bar), null);

function taskBeside(bar, key) {
  const tasks = view.plan.bars.filter(isTask);
  if (!bar) return nearestTo(Math.max(view.from, DATA.now ?? 0), tasks.filter(({ start }) => start >= (DATA.now ?? 0))) ?? tasks[0];
  const step = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
  if (key === "ArrowLeft" || key === "ArrowRight") {
    const own = tasks.filter((each) => laneOf(each) === laneOf(bar)).sort((a, b) => a.start - b.start);
    return own[own.indexOf(bar) + step] ?? bar;
  }
  const lanes = tasks.map(laneOf).filter((lane) => (lane - laneOf(bar)) * step > 0);
  const next = step * Math.min(...lanes.map((lane) => lane * step));
  return nearestTo(bar.start, tasks.filter((each) => laneOf(each) === next)) ?? bar;
}

function wireKeyboard() {
  byId("gantt").addEventListener("keydown", (event) => {
    if (event.shiftKey || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key.startsWith("Arrow")) select(taskBeside(view.selected, event.key));
    else if (event.key === "Enter" && view.selected) pointOut([view.selected.order.index]);
    else if (event.key === "+" || event.key === "-") zoom(event.key === "+" ? 0.5 : 2);
    else return;
    event.preventDefault();
  });
  byId("skip").addEventListener("click", () => {
    byId("chosen").scrollIntoView();
    byId("gantt").focus({ preventScroll: true });
  });
}
