// Carbon and cost, utilisation, the floor and the simulation of the chosen plan.
function meterRow(table, label, share, ...texts) {
  const row = html(table, "tr");
  html(row, "td", {}, label);
  html(html(row, "td", { class: "meter" }), "div").style.width = `${100 * share}%`;
  for (const text of texts) html(row, "td", {}, text);
}

function drawTerms(plan) {
  byId("cost-box").hidden = !plan.terms.cost;
  for (const [name, terms] of Object.entries(plan.terms)) {
    const [table, most] = [cleared(name), largest(Object.values(terms)) || 1];
    for (const [term, value] of Object.entries(terms)) {
      if (!value && DATA.hasOrders) continue;
      const label = term === "cutting" ? "cutting and assembly" : term.replace("_", " ");
      const amount = value.toFixed(plan[name] < 100 ? 2 : 1) + (name === "carbon" ? " kg" : "");
      meterRow(table, label, value / most, amount, `${((100 * value) / (plan[name] || 1)).toFixed(1)}%`);
    }
  }
}

function drawUtilisation(plan) {
  byId("utilisation-box").hidden = SHOWS_LOAD;
  const table = cleared("utilisation");
  const row = (label, share) => meterRow(table, label, share, percent(share));
  for (const [vehicles, noun, shown] of [[false, "machines", 4], [true, "vehicles", 2]]) {
    const own = DATA.rows
      .map(([name, isVehicle], r) => ({ name, isVehicle, share: plan.utilisation[r] }))
      .filter((each) => each.isVehicle === vehicles)
      .sort((a, b) => b.share - a.share);
    for (const { name, share } of own.slice(0, shown)) row(shortened(name, 30), share);
    const mean = own.reduce((sum, each) => sum + each.share, 0) / own.length;
    if (own.length > shown) row(`all ${own.length} ${noun}`, mean);
  }
}

const LINES = [...new Set(DATA.schedules.flatMap((plan) => plan.lines))].filter(Boolean).sort();

function drawFloor(plan) {
  const { places, ways, machines, toScale } = DATA.floor;
  byId("floor-box").hidden = !toScale && LINES.length < 2; // it would show nothing but the names
  if (byId("floor-box").hidden) return;
  const [wide, tall] = [1, 2].map((axis) => Math.max(0.01, ...places.map((place) => place[axis])));
  const width = Math.max(1, byId("floor").clientWidth - 110);
  const height = Math.min(places.length > 20 ? 480 : 240, (width * tall) / wide);
  const chart = cleared("floor", height + 60);
  const at = new Map(places.map(([name, x, y]) => [name, [50 + (x * width) / wide, 26 + (y * height) / tall]]));
  for (const [from, to, oneWay] of ways) {
    const [[x1, y1], [x2, y2]] = [at.get(from), at.get(to)];
    svg(chart, "line", { x1, y1, x2, y2, stroke: "#c3c9cf", "stroke-width": 3 });
    const transform = `translate(${(x1 + x2) / 2} ${(y1 + y2) / 2}) rotate(${Math.atan2(y2 - y1, x2 - x1) * 57.3})`;
    if (oneWay) svg(chart, "path", { d: "M-6,-6L7,0L-6,6Z", fill: "#88909a", transform });
  }
  for (const [name, [x, y]] of at) {
    if (machines.includes(name)) continue;
    svg(chart, "circle", { cx: x, cy: y, r: 3.5, fill: "#88909a" });
    svg(chart, "text", { x, y: y + 15, "text-anchor": "middle", class: "halo" }, shortened(name, 16));
  }
  const lineColour = (line) => (line === null ? "#eceff1" : colourOf(LINES.indexOf(line)));
  const standing = new Map();
  machines.forEach((place, m) => {
    const turn = standing.get(place) ?? 0;
    standing.set(place, turn + 1);
    const [x, y] = [at.get(place)[0], at.get(place)[1] + 18 * turn];
    const [label, fill] = [shortened(DATA.rows[m][0], 14), lineColour(plan.lines[m])];
    const half = 4 + 3.6 * label.length;
    svg(chart, "rect", { x: x - half, y: y - 8, width: 2 * half, height: 16, rx: 3, fill, "data-machine": m });
    svg(chart, "text", { x, y: y + 4, "text-anchor": "middle", class: isDark(fill) ? "on-dark" : "" }, label);
  });
  const key = cleared("floor-key");
  for (const line of [...LINES, null].filter((each) => plan.lines.includes(each))) {
    keyEntry(key, line ?? "not used", { fill: lineColour(line) });
  }
  byId("floor-note").textContent = toScale
    ? "The positions are fitted to the distances between locations; they are not a survey."
    : "The shop gives no distances to draw from, so the machines stand in rows.";
}

function drawRisk({ simulation }) {
  byId("risk").hidden = !simulation;
  if (!simulation) return;
  const table = cleared("spread");
  tableRow(table, "th", ["", "mean", "5%", "50%", "95%"]);
  for (const name of OBJECTIVES) {
    tableRow(table, "td", [heading(name), ...Object.values(simulation[name] ?? {}).map((v) => figure(v, 5))]);
  }
  const { runs, policy, deadline, on_time: onTime } = simulation;
  byId("risk-note").textContent =
    `${runs} scenarios, policy ${policy}.` +
    (deadline === null ? "" : ` ${figure(100 * onTime, 3)}% finish by ${endText(deadline / DATA.step)}.`);
}
