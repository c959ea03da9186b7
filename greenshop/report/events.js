// What the replans were told: a list, and each breakdown on its machine's row.
const BREAKDOWNS = DATA.events.filter(({ row }) => row !== null);
const BROKEN = { class: "breakdown", fill: LATE, "fill-opacity": 0.22, stroke: LATE };

function drawBreakdowns(chart, pitch) {
  BREAKDOWNS.forEach(({ row, time, until }, i) => {
    if (until < view.from || time > view.to) return;
    const [x, y, width] = [xOf(time), row * pitch, xOf(until) - xOf(time)];
    svg(chart, "rect", { ...BROKEN, x, y, width, height: pitch, "data-breakdown": i });
    if (width > 66) svg(chart, "text", { x: x + width / 2, y: y + pitch / 2 + 4, "text-anchor": "middle", class: "halo" }, "breakdown");
  });
}

function listEvents() {
  byId("events").hidden = !DATA.events.length;
  for (const { time, text } of DATA.events.toReversed()) {
    const button = html(html(byId("events"), "li"), "button", {}, `${momentText(time)}: ${text}`);
    button.addEventListener("click", () => showFrom(time));
  }
}
