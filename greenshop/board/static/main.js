// The page follows the server's state.
import { wireAnswers } from "./answers.js";
import { chart, focusChart, show } from "./chart.js";
import { fitMoments, listPins, wireEvents } from "./events.js";
import { add, byId, cleared, figure, percent } from "./page.js";
import { change, dismiss, preview } from "./previews.js";
import { board, refresh, send } from "./server.js";
import { wireShops } from "./shops.js";

const FILES = { "report.html": "report", "lists.xlsx": "dispatch lists", "promised.xlsx": "promised dates" };
const POLL_MS = 400;
const REDRAW_MS = 6000; // drawing a checkpoint takes time from the search
let [drawn, checkpoint, polling, solving] = [null, null, false, false];

function runText({ seconds = 0, activity = "starting", schedules = 0, best = {}, gaps = {} }) {
  const values = Object.entries(best).map(([name, value]) => `${name} ${figure(value)} (gap ${percent(gaps[name])})`);
  return [`${seconds.toFixed(0)} s, ${activity}`, `${schedules} plans`, ...values].join("; ");
}

function follow(run) {
  const due = !checkpoint || (!chart.loading && Date.now() - checkpoint.at > REDRAW_MS);
  if (run.saved && due && checkpoint?.saved !== run.saved) show((checkpoint = { number: run.version, saved: run.saved, at: Date.now() }));
  if (polling) return;
  polling = true;
  setTimeout(() => {
    polling = false;
    refresh();
  }, POLL_MS);
}

function drawLists({ shop, releases }) {
  for (const name of ["orders", "parts", "machines", "calendars", "resources"]) {
    const options = cleared(name);
    for (const value of shop?.[name] ?? []) add(options, "option", { value });
  }
  const items = cleared("releases");
  for (const { number, time, what } of releases.toReversed()) {
    const item = add(items, "li", { textContent: `${time}, ${what}: ` });
    for (const [file, textContent] of Object.entries(FILES)) {
      add(item, "a", { href: `/releases/${number}/${file}`, target: "_blank", textContent }).after(" ");
    }
  }
  listPins();
  fitMoments();
}

function draw() {
  const { revision, current, shop, history, done, run } = board.state;
  const running = Boolean(run?.running);
  if (drawn !== revision) {
    drawLists(board.state);
    [drawn, preview.shown] = [revision, null];
  }
  byId("name").textContent = shop?.name ?? "";
  byId("status").textContent = running ? runText(run) : (current?.what ?? "");
  byId("stop").hidden = !running;
  byId("solve").disabled = running || !current;
  byId("undo").disabled = running || !done;
  byId("redo").disabled = running || done === history.length;
  byId("release").disabled = running || !current?.pick;
  byId("empty").hidden = Boolean(current?.pick) || running;
  byId("empty").textContent = current ? "Press Solve." : "Bring a shop, then press Solve.";
  if (solving && !running) byId("error").textContent = run?.error ?? "";
  solving = running;
  if (running) return follow(run);
  checkpoint = null;
  show(preview.shown ?? (current?.pick ? current : null));
}

const isCurrent = (version) => version === board.state.current?.number && !board.state.run?.running;
chart.onpick = (version, pick) => isCurrent(version) && pick !== board.state.current.pick && send("pick", { pick }, "Saving");
chart.onmove = (version, pin) => {
  if (isCurrent(version)) return change({ pins: [pin] });
  byId("error").textContent = "Accept or discard the preview first, or let the search end.";
};

await refresh();
board.onchange = draw;
for (const wire of [wireShops, wireEvents, wireAnswers]) wire();
byId("solving").onsubmit = (event) => {
  event.preventDefault();
  dismiss();
  send("solve", { seconds: Number(event.target.seconds.value) }, "Starting");
};
for (const action of ["undo", "redo", "release"]) byId(action).onclick = () => send(action).then(dismiss);
byId("stop").onclick = () => send("stop");
byId("skip").onclick = focusChart;
draw();
