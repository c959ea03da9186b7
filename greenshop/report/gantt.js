// The Gantt chart. Only the bars in view are drawn.
const gantt = { bars: [], plan: null, from: 0, to: 1, whole: 1, left: 0, right: 1 };
const PRODUCT_INDEX = new Map(DATA.products.map((name, i) => [name, i]));
const MOVED = { fill: "none", stroke: "#e69f00", "stroke-width": 2.5 };

function unpackBar([row, start, end, unit, pass, moved, ...names]) {
  const [kind, product, operation, part, origin, destination] = names.map((i) => DATA.names[i]);
  return { row, start, end, unit, pass, moved, kind, product, operation, part, origin, destination };
}

function describeBar(bar) {
  const task = `${bar.product} unit ${bar.unit}, ${bar.operation}` + (bar.pass > 1 ? ` pass ${bar.pass}` : "");
  return [
    `${DATA.rows[bar.row][0]}: ${DATA.kindNames[bar.kind]}${bar.moved ? " (moved)" : ""}`,
    bar.kind === "task" || bar.kind === "rework" ? task : `${bar.kind === "restoration" ? "after" : "for"} ${task}`,
    bar.part,
    bar.destination && `${bar.origin} → ${bar.destination}`,
    `${figure(bar.start)} to ${withUnit("makespan", bar.end)}`,
  ].filter(Boolean).join("\n");
}

function drawGanttKey() {
  const key = cleared("gantt-key");
  DATA.products.slice(0, 16).forEach((name, i) => keyEntry(key, shortened(name, 24), { fill: colourOf(i) }));
  keyEntry(key, "rework", { fill: "#88909a" }, { fill: "url(#hatch)" });
  keyEntry(key, "loaded trip (in its product's colour)", { fill: "#88909a", y: 3, height: 6 });
  for (const [kind, fill] of Object.entries(DATA.kindColours)) keyEntry(key, DATA.kindNames[kind], { fill });
  if (DATA.now === null) return;
  keyEntry(key, "the past", { fill: "#1f2933", opacity: 0.12 });
  keyEntry(key, "moved", MOVED);
}

function showGantt(plan) {
  const zoomed = gantt.plan && gantt.to - gantt.from < gantt.whole;
  gantt.plan = plan;
  gantt.bars = plan.bars.map(unpackBar);
  gantt.whole = gantt.bars.reduce((end, bar) => Math.max(end, bar.end), 0) * 1.005 || 1;
  viewGantt(zoomed ? gantt.from : 0, zoomed ? gantt.to - gantt.from : gantt.whole);
}

function viewGantt(from, length) {
  length = Math.min(gantt.whole, Math.max(length, gantt.whole / 2000));
  gantt.from = Math.max(0, Math.min(from, gantt.whole - length));
  gantt.to = gantt.from + length;
  drawGantt();
}

function zoomGantt(factor, share = 0.5) {
  const length = gantt.to - gantt.from;
  viewGantt(gantt.from + share * length * (1 - factor), length * factor);
}

function drawGantt() {
  const pitch = DATA.rows.length > 30 ? 15 : 26;
  const height = DATA.rows.length * pitch + 2;
  const [chart, axis] = [cleared("gantt", height), cleared("gantt-axis", 20)];
  const labels = DATA.rows.map(([name]) => shortened(name, 22));
  const left = (gantt.left = 14 + 7 * Math.max(...labels.map((label) => label.length)));
  const right = (gantt.right = chart.clientWidth - 42);
  const position = scale(gantt.from, gantt.to, left, right);
  const x = (time) => Math.max(left, Math.min(right, position(time)));

  const tile = { id: "hatch", width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  svg(svg(chart, "pattern", tile), "rect", { width: 1.8, height: 5, fill: "white", opacity: 0.85 });
  DATA.rows.forEach(([, isVehicle], r) => {
    const fill = isVehicle ? (r % 2 ? "#eaf2f8" : "#f4f8fb") : r % 2 ? "#f7f8f9" : "white";
    svg(chart, "rect", { x: 0, y: r * pitch, width: right + 42, height: pitch, fill });
    const y = (r + 0.5) * pitch + 4;
    svg(chart, "text", { x: left - 6, y, "text-anchor": "end" }, labels[r]);
    svg(chart, "text", { x: right + 38, y, "text-anchor": "end" }, `${Math.round(100 * gantt.plan.utilisation[r])}%`);
  });
  svg(axis, "text", { x: right + 38, y: 14, "text-anchor": "end" }, DATA.units.makespan);
  for (const tick of ticks(gantt.from, gantt.to, (right - left) / 90)) {
    svg(chart, "line", { class: "grid", x1: x(tick), x2: x(tick), y1: 0, y2: height });
    svg(axis, "text", { x: x(tick), y: 14, "text-anchor": "middle" }, figure(tick));
  }
  gantt.bars.forEach((bar, i) => {
    if (bar.end >= gantt.from && bar.start <= gantt.to) drawBar(chart, bar, i, x, pitch);
  });
  if (DATA.now !== null) {
    const now = x(DATA.now);
    const past = { x: left, width: now - left, height, fill: "#1f2933", opacity: 0.12 };
    svg(chart, "rect", { ...past, "pointer-events": "none" });
    if (now > left && now < right) {
      svg(chart, "line", { id: "now", x1: now, x2: now, y2: height, stroke: "#c0392b", "stroke-width": 2 });
      svg(axis, "rect", { x: now - 16, y: 2, width: 32, height: 16, rx: 3, fill: "#c0392b" });
      svg(axis, "text", { x: now, y: 14, "text-anchor": "middle", class: "on-dark" }, "now");
    }
  }
}

function drawBar(chart, bar, index, x, pitch) {
  const inset = bar.kind === "loaded" || bar.kind === "empty" ? pitch * 0.22 : 1.5;
  const length = x(bar.end) - x(bar.start);
  const width = Math.max(1, length > 4 ? length - 1 : length);
  const box = { x: x(bar.start), y: bar.row * pitch + inset, width, height: pitch - 2 * inset, "data-bar": index };
  const fill = DATA.kindColours[bar.kind] ?? colourOf(PRODUCT_INDEX.get(bar.product));
  svg(chart, "rect", { ...box, fill });
  if (bar.kind === "rework") svg(chart, "rect", { ...box, fill: "url(#hatch)" });
  if (bar.moved) svg(chart, "rect", { ...box, ...MOVED });
  if (bar.kind === "task" && width > 6.5 * bar.operation.length + 5) {
    const at = { x: box.x + width / 2, y: (bar.row + 0.5) * pitch + 4, "text-anchor": "middle" };
    svg(chart, "text", { ...at, class: isDark(fill) ? "on-dark" : "" }, bar.operation);
  }
}

function wireGantt() {
  const chart = byId("gantt");
  const shareAt = (event) =>
    scale(gantt.left, gantt.right, 0, 1)(event.clientX - chart.getBoundingClientRect().left);
  showTips(chart, (target) => target.dataset.bar && describeBar(gantt.bars[target.dataset.bar]));
  byId("zoom-in").addEventListener("click", () => zoomGantt(0.5));
  byId("zoom-out").addEventListener("click", () => zoomGantt(2));
  byId("zoom-all").addEventListener("click", () => viewGantt(0, gantt.whole));
  chart.addEventListener("dblclick", (event) => zoomGantt(0.5, shareAt(event)));
  chart.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomGantt(event.deltaY > 0 ? 1.25 : 0.8, shareAt(event));
  }, { passive: false });
  chart.addEventListener("pointermove", (event) => {
    if (!(event.buttons & 1) || !event.movementX) return;
    const length = gantt.to - gantt.from;
    viewGantt(gantt.from - (event.movementX * length) / (gantt.right - gantt.left), length);
  });
}
