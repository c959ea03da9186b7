// Under the Gantt chart, on its time axis: each shared resource's use, and the power against each series.
const RATES = {
  carbon: { title: "carbon factor", unit: "kg CO2/kWh", colour: "#117733" },
  cost: { title: "price", unit: "per kWh", colour: "#882255" },
};
let strips = [];

// A strip has an `area`, and may have a `limit` to it, or a `line` on a scale of its own.
function stripsOf(plan) {
  const held = DATA.resources.map(([name, people, there], r) => {
    const [area, limit] = [unpackCurve(plan.held[r]), unpackCurve(there)];
    const edges = [...new Set([...area.edges, ...limit.edges])].sort((a, b) => a - b);
    const isFull = (step) => valueAt(area, step) > 0 && valueAt(area, step) >= valueAt(limit, step);
    const full = edges.reduce((sum, step, i) => sum + (isFull(step) ? edges[i + 1] - step : 0), 0);
    const pausing = people || !DATA.closed.flat().length ? "" : " A task that pauses keeps what it holds.";
    const note = `At most ${figure(largest(area.values))} of ${figure(largest(limit.values))} held` +
      (full ? `, and all${people ? " who are there" : ""} for ${durationText(full)}.` : ".") + pausing;
    return { box: "resources", title: name, note, area, limit, people, height: 76 };
  });
  if (!plan.power) return held;
  const { every, peak, peakAt } = plan.power;
  const note = `Peak ${figure(peak, 4)} kW at ${momentText(peakAt)}.` + (every > 1 ? ` Drawn as means over ${durationText(every)}.` : "");
  const power = { box: "power", title: "Power", note, area: unpackCurve(plan.power), unit: "kW", height: 130 };
  const against = Object.entries(DATA.rates).map(([name, packed], i) =>
    ({ ...power, note: i ? "" : note, title: `Power against the ${RATES[name].title}`, line: { ...RATES[name], ...unpackCurve(packed) } }));
  return [...held, ...(against.length ? against : [power])];
}

function layOutCurves(plan) {
  strips = stripsOf(plan);
  byId("curves").hidden = !strips.length;
  for (const id of ["resources", "power", "savings"]) cleared(id);
  strips.forEach((strip, i) => {
    const bar = html(byId(strip.box), "div", { class: "bar" });
    html(bar, "h2", {}, strip.title);
    html(bar, "span", { class: "quiet" }, strip.note);
    const key = html(bar, "span", { class: "key" });
    keyEntry(key, strip.limit === undefined ? "kW" : "held", { fill: "#9fc6de" });
    if (strip.line) keyEntry(key, `${strip.line.title} (${strip.line.unit})`, { fill: strip.line.colour, y: 5, height: 2 });
    if (strip.limit !== undefined) keyEntry(key, strip.people ? "there" : "count", { fill: LATE, y: 5, height: 2 });
    const chart = svg(byId(strip.box), "svg", { id: `strip-${i}`, class: "timed", role: "img", "aria-label": strip.title });
    letZoomAndDrag(chart);
    showTips(chart, (_, event) => describeStrip(strip, stepUnder(event)));
  });
  for (const sentence of plan.savings) html(byId("savings"), "p", {}, sentence);
}

function describeStrip({ area, line, limit, unit }, step) {
  const i = indexAt(area, step);
  if (area.values[i] === undefined || !inView(step)) return "";
  const rate = line ? [`${line.title} ${figure(line.values[indexAt(line, step)])} ${line.unit}`] : [];
  return [`${momentText(area.edges[i])} to ${endText(area.edges[i + 1])}`, `${figure(area.values[i])} ${unit ?? `of ${figure(valueAt(limit, step))}`}`, ...rate].join("\n");
}

function stairs(curve, y) {
  const [first, last] = [indexAt(curve, view.from), Math.min(indexAt(curve, view.to), curve.values.length - 1)];
  let d = "";
  for (let i = first; i <= last; i++) {
    d += `${d ? "V" : `M${view.left},`}${y(curve.values[i]).toFixed(1)}H${xOf(curve.edges[i + 1]).toFixed(1)}`;
  }
  return d;
}

function drawCurves() {
  if (!strips.length) return;
  drawAxis("curves-axis");
  strips.forEach(({ area, line, limit, height }, i) => {
    const [chart, bottom] = [cleared(`strip-${i}`, height), height - 5];
    const scaleTo = (most, x, anchor, style = "") => {
      const y = scale(0, most || 1, bottom, 8);
      for (const tick of ticks(0, most, height / 30)) svg(chart, "text", { x, y: y(tick) + 4, "text-anchor": anchor, style }, figure(tick));
      return y;
    };
    drawTimeGrid(chart, bottom);
    const y = scaleTo(largest([...area.values, ...(limit?.values ?? [])]), view.left - 6, "end");
    const outline = stairs(area, y);
    if (outline) svg(chart, "path", { class: "area", d: `${outline}V${bottom}H${view.left}Z`, fill: "#9fc6de" });
    svg(chart, "path", { class: "midnight", d: `M${view.left},${bottom}H${view.right}` });
    if (limit) svg(chart, "path", { class: "limit", d: stairs(limit, y), fill: "none", stroke: LATE, "stroke-width": 1.5 });
    if (line) {
      const d = stairs(line, scaleTo(largest(line.values), view.right + 6, "start", `fill: ${line.colour}`));
      svg(chart, "path", { class: "series", d, fill: "none", stroke: line.colour, "stroke-width": 1.5 });
    }
  });
}
