// The Gantt chart. Only the bars in view are drawn.
const MOVED = { fill: "none", stroke: "#e69f00", "stroke-width": 2.5 };
const NEUTRAL = "#88909a";
const CROWDED = 600; // bars in view, from which the thin ones get no element each
const BY_ORDER = DATA.hasOrders || ORDERS.length > 16;
// What all names begin with, such as "WO-", is left off where a bar is too short for it.
const PREFIX = ORDERS.reduce((prefix, { id }) => (id.startsWith(prefix) ? prefix : ""), ORDERS[0].id.match(/^\D*/)[0]);

function describeBar(bar) {
  const { order, kind } = bar;
  const unit = order.quantity > bar.pieces ? ` unit ${bar.unit}` : "";
  const task = `${order.id}${unit}, ${bar.operation}` + (bar.pass > 1 ? ` pass ${bar.pass}` : "");
  const [worked, own] = [timeIn(bar.stretches), isTask(bar)];
  const paused = kind === "off" ? 0 : bar.end - bar.start - worked;
  return [
    `${DATA.rows[bar.row][0]}: ${DATA.kindNames[kind]}${bar.moved ? " (moved)" : ""}`,
    own ? task : `${{ restoration: "after", off: "before" }[kind] ?? "for"} ${task}`,
    own && [order.customer, order.description, bar.description].filter(Boolean).join(", "),
    bar.part && bar.part + (bar.pieces > 1 ? `, ${bar.pieces} pieces` : ""),
    bar.destination && `${bar.origin} → ${bar.destination}`,
    `${momentText(bar.start)} to ${endText(bar.end)}`,
    paused && `${durationText(worked)} of work, and pauses for ${durationText(paused)}`,
    bar.load && describeLoad(bar.load),
    own && order.due !== null && `due ${endText(order.due)}`,
  ].filter(Boolean).join("\n");
}

function describeLoad(load) {
  const orders = [...new Set(load.map(({ order }) => order.id))];
  return `load of ${orders.join(", ")}: ${percent(load.reduce((sum, { share }) => sum + share, 0))} full`;
}

const laneAt = (event) => Math.floor((event.clientY - byId("gantt").getBoundingClientRect().top) / rowPitch());

// Thin bars are drawn together, and so are found by their place.
function barAt(event) {
  const { bar, thin } = event.target.dataset;
  if (!thin) return view.plan.bars[bar];
  const [lane, step] = [laneAt(event), stepUnder(event)];
  const distance = ({ start, end }) => Math.max(start - step, step - end, 0);
  return view.plan.bars.filter((each) => laneOf(each) === lane).sort((a, b) => distance(a) - distance(b))[0];
}

function describeInGantt(target, event) {
  if (target.dataset.breakdown) return BREAKDOWNS[target.dataset.breakdown].text;
  if (barAt(event)) return describeBar(barAt(event));
  const step = stepUnder(event);
  const [period] = target.dataset.closed ? closedBetween(+target.dataset.closed, step, step + 1e-6) : [];
  const to = period && (period[1] < view.whole ? ` to ${endText(period[1])}` : " on");
  return period && `${DATA.rows[target.dataset.closed][0]}: closed\nfrom ${momentText(period[0])}${to}`;
}

function drawGanttKey({ bars, orders, changes }) {
  const [key, kinds] = [cleared("gantt-key"), new Set(bars.map((bar) => bar.kind))];
  if (ORDERS.length <= 16) for (const order of ORDERS) keyEntry(key, shortened(order.id, 24), { fill: order.colour });
  else keyEntry(key, "task (in its order's colour)", { fill: colourOf(1) });
  if (kinds.has("rework")) keyEntry(key, "rework", { fill: NEUTRAL }, { fill: "url(#hatch)" });
  if (bars.some((bar) => bar.load)) keyEntry(key, "load, filled as far as it is full", { class: "load" }, { fill: NEUTRAL, y: 5, height: 6 });
  if (kinds.has("loaded")) keyEntry(key, "loaded trip (in its product's colour)", { fill: NEUTRAL, y: 3, height: 6 });
  for (const [kind, fill] of Object.entries(DATA.kindColours)) {
    if (kinds.has(kind)) keyEntry(key, DATA.kindNames[kind], { fill, ...(kind === "off" && { y: 4, height: 4 }) });
  }
  if (DATA.closed.flat().length) keyEntry(key, "closed", { class: "closed" });
  if (bars.some((bar) => bar.kind !== "off" && bar.stretches.length > 1)) {
    keyEntry(key, "pause", { d: "M1,6H17", stroke: NEUTRAL, "stroke-width": 2, "stroke-dasharray": "3 2" });
  }
  if (orders.some((order) => order.due !== null)) keyEntry(key, "due", { d: "M4,2H14L9,11Z", fill: NEUTRAL });
  if (orders.some((order) => order.lateness > 0)) {
    keyEntry(key, "due, and missed", { d: "M4,2H14L9,11Z", fill: LATE });
    keyEntry(key, "work after its due date", { fill: LATE, y: 8, height: 3 });
  }
  if (BREAKDOWNS.length) keyEntry(key, "breakdown", { ...BROKEN, class: "" });
  if (DATA.now !== null) keyEntry(key, "the past", { fill: "#1f2933", opacity: 0.12 });
  if (changes !== null) keyEntry(key, "moved", MOVED);
  byId("moved-box").hidden = !changes;
}

function rowPitch() {
  const lanes = byOrder() ? ORDERS.length : DATA.rows.length;
  const pitch = lanes > 30 ? 15 : DATA.hasOrders ? 30 : 26;
  const onOnePage = Math.max(10, Math.floor(540 / lanes));
  return document.body.classList.contains("printing") ? Math.min(DATA.hasOrders ? 38 : pitch, onOnePage) : pitch;
}

function drawGantt() {
  const [pitch, labels] = [rowPitch(), laneLabels()];
  const height = labels.length * pitch + 2;
  const chart = cleared("gantt", height);
  const [axis, base] = drawAxis("gantt-axis", "tardiness" in DATA.units ? 14 : 0);
  const tile = { id: "hatch", width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  svg(svg(chart, "pattern", tile), "rect", { width: 1.8, height: 5, fill: "white", opacity: 0.85 });
  labels.forEach((label, r) => drawRow(chart, r, label, pitch));
  drawTimeGrid(chart, height);
  const found = new Set(view.found);
  chart.classList.toggle("finding", found.size > 0);
  const stressing = !found.size && view.plan.changes > 0 && byId("only-moved").checked;
  chart.classList.toggle("stressing", stressing);
  const standsOut = (bar) => (stressing ? bar.moved : found.has(bar.order.index) && bar.kind !== "off");
  const shown = view.plan.bars.filter((bar) => bar.end >= view.from && bar.start <= view.to && (isTask(bar) || !byOrder()));
  const isThin = (bar) => shown.length > CROWDED && !bar.moved && xOf(bar.end) - xOf(bar.start) < 14;
  for (const [name, own] of [["other", false], ["found", true]]) {
    const [layer, bars] = [svg(chart, "g", { class: name }), shown.filter((bar) => standsOut(bar) === own)];
    drawThinBars(layer, bars.filter(isThin), pitch);
    for (const bar of bars) if (!isThin(bar)) drawBar(layer, bar, pitch);
  }
  if (!byOrder()) drawBreakdowns(chart, pitch);
  if (view.selected) {
    const [x, y] = [xOf(view.selected.start) - 2, laneOf(view.selected) * pitch];
    svg(chart, "rect", { id: "selection", x, y, width: xOf(view.selected.end) + 2 - x, height: pitch, fill: "none", stroke: "#0b61a4", "stroke-width": 3 });
  }
  if ("tardiness" in DATA.units) drawDueDates(axis, base);
  if (found.size === 1 && !byOrder()) drawOrderMarks(chart, ORDERS[view.found[0]], pitch, height);
  if (DATA.now !== null) drawNow(chart, axis, base, height);
}

function drawRow(chart, r, label, pitch) {
  const { left, right } = view;
  const shaded = DATA.closed.flat(2).length ? "white" : "#f7f8f9"; // grey would read as closed
  const fill = !byOrder() && DATA.rows[r][1] ? (r % 2 ? "#eaf2f8" : "#f4f8fb") : r % 2 ? shaded : "white";
  svg(chart, "rect", { x: 0, y: r * pitch, width: right + 46, height: pitch, fill });
  svg(chart, "path", { class: "grid", d: `M0,${(r + 1) * pitch}H${right + 46}` });
  const y = (r + 0.5) * pitch + 4;
  svg(chart, "text", { x: left - 6, y, "text-anchor": "end" }, label);
  if (byOrder()) return;
  svg(chart, "text", { x: right + 42, y, "text-anchor": "end" }, percent(view.plan.utilisation[r]));
  const boxes = closedBetween(r, view.from, view.to).map(([a, b]) => `M${xOf(a)},${r * pitch}H${xOf(b)}v${pitch}H${xOf(a)}Z`);
  if (boxes.length) svg(chart, "path", { class: "closed", d: boxes.join(""), "data-closed": r });
}

function lookOf(bar, pitch) {
  const share = { loaded: 0.22, empty: 0.22, changeover: 0.3, off: 0.4 }[bar.kind];
  const inset = share ? pitch * share : pitch > 26 ? 3 : 1.5;
  return { y: laneOf(bar) * pitch + inset, height: pitch - 2 * inset, fill: DATA.kindColours[bar.kind] ?? bar.order.colour };
}

function drawThinBars(layer, bars, pitch) {
  const paths = {};
  const add = (fill, start, end, y, height) =>
    (paths[fill] ??= []).push(`M${xOf(start).toFixed(1)},${y}h${Math.max(0.5, xOf(end) - xOf(start)).toFixed(1)}v${height}H${xOf(start).toFixed(1)}Z`);
  for (const bar of bars) {
    const { y, height, fill } = lookOf(bar, pitch);
    for (const [start, end] of bar.stretches) {
      add(fill, start, end, y, height);
      if (isTask(bar) && bar.order.due !== null && end > bar.order.due) add(LATE, Math.max(start, bar.order.due), end, y + height + 0.5, 2);
    }
  }
  for (const [fill, parts] of Object.entries(paths)) svg(layer, "path", { d: parts.join(""), fill, "data-thin": 1 });
}

function drawBar(layer, bar, pitch) {
  const [{ y, height, fill }, { index }, inLoad] = [lookOf(bar, pitch), bar, bar.load && !byOrder()];
  const whole = bar.kind === "off" || !bar.stretches.length;
  if (!whole && bar.stretches.length > 1) {
    const d = `M${xOf(bar.start)},${y + height / 2}H${xOf(bar.end)}`;
    svg(layer, "path", { class: "pause", d, stroke: fill, "stroke-width": 2, "stroke-dasharray": "3 2", "data-bar": index });
  }
  for (const [start, end] of whole ? [[bar.start, bar.end]] : bar.stretches) {
    if (end < view.from || start > view.to) continue;
    const length = xOf(end) - xOf(start);
    const width = Math.max(isTask(bar) ? 0.8 : 0.4, length > 4 ? length - 1 : length);
    const box = { x: xOf(start), y, width, height, "data-bar": index };
    if (inLoad && !bar.joined) svg(layer, "rect", { ...box, class: "load" });
    if (inLoad) Object.assign(box, { y: y + height * (1 - bar.below - bar.share), height: height * bar.share });
    svg(layer, "rect", { ...box, fill, class: bar.kind });
    if (bar.kind === "rework") svg(layer, "rect", { ...box, fill: "url(#hatch)" });
    if (bar.moved) svg(layer, "rect", { ...box, ...MOVED });
    if (bar.kind === "task" && box.height >= 9) labelBar(layer, bar, box, fill);
    if (isTask(bar) && bar.order.due !== null && end > bar.order.due) {
      const x = xOf(Math.max(start, bar.order.due));
      svg(layer, "rect", { class: "overdue", x, y: y + height + 0.5, width: xOf(end) - x, height: 2, fill: LATE });
    }
  }
}

function labelBar(layer, { order: { id }, operation }, box, fill) {
  const short = id.slice(PREFIX.length) || id;
  const labels = BY_ORDER && !byOrder() ? [`${id} · ${operation}`, id, short] : [operation];
  const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
  const style = { "text-anchor": "middle", class: isDark(fill) ? "on-dark" : "" };
  const label = labels.find((each) => box.width > 6.8 * each.length + 4);
  if (label) svg(layer, "text", { x, y: y + 4, ...style }, label);
  else if (BY_ORDER && !byOrder() && box.width >= 9 && box.height >= 5.6 * short.length) {
    svg(layer, "text", { transform: `translate(${x + 3} ${y}) rotate(-90)`, "font-size": 8.5, ...style }, short);
  }
}

function drawNow(chart, axis, base, height) {
  const now = xOf(DATA.now);
  const past = { x: view.left, width: now - view.left, height, fill: "#1f2933", opacity: 0.12 };
  svg(chart, "rect", { ...past, "pointer-events": "none" });
  if (now <= view.left || now >= view.right) return;
  svg(chart, "line", { id: "now", x1: now, x2: now, y2: height, stroke: LATE, "stroke-width": 2 });
  svg(axis, "rect", { x: now - 16, y: base - 16, width: 32, height: 16, rx: 3, fill: LATE });
  svg(axis, "text", { x: now, y: base - 4, "text-anchor": "middle", class: "on-dark" }, "now");
}

function wireGantt() {
  const chart = byId("gantt");
  showTips(chart, describeInGantt);
  letZoomAndDrag(chart);
  chart.addEventListener("click", (event) => {
    const order = barAt(event) ? [barAt(event).order.index] : [];
    if (!view.dragged && String(order) !== String(view.found)) pointOut(order);
  });
}
