// The Pareto front with its bound set, and the list of plans.
const FIRST_MINIMISED = [...new Set([...DATA.objectives, ...OBJECTIVES])];
const describePlan = (plan) => FIRST_MINIMISED.map((name) => `${name} ${withUnit(name, plan[name])}`);

function paddedRange(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const pad = (high - low) * 0.06 || Math.abs(high) * 0.05 || 1;
  return [low - pad, high + pad];
}

function shade(share) {
  const mix = (a, b) => Math.round(a + (b - a) * share);
  return `rgb(${mix(200, 15)}, ${mix(235, 60)}, ${mix(215, 110)})`;
}

// Whether a distant bound set would leave the plans too little of the chart to tell them apart.
function plansAreCrowded() {
  const spread = (points, name) => {
    const values = points.filter((point) => name in point).map((point) => point[name]);
    return Math.max(...values) - Math.min(...values);
  };
  const crowded = (name) => spread(DATA.schedules, name) < 0.2 * spread([...DATA.schedules, ...DATA.boundSet], name);
  return DATA.schedules.length > 1 && FIRST_MINIMISED.slice(0, 2).some(crowded);
}

// Each point, or the nearest place on a spiral around it that keeps that distance from those before.
// As far as there is room it lies up and to the right, so that no plan looks better than it is.
function apart(points, distance, inside) {
  const placed = [];
  const isFree = ({ cx, cy }) => placed.every((other) => Math.hypot(other.cx - cx, other.cy - cy) >= distance);
  for (const point of points) {
    let place = point;
    const suits = (turn) => inside(place) && (turn > 2000 || (place.cx >= point.cx && place.cy <= point.cy));
    for (let turn = 1; !((place === point || suits(turn)) && isFree(place)) && turn < 5000; turn++) {
      const radius = 0.3 * distance * Math.sqrt(turn);
      place = { cx: point.cx + radius * Math.cos(2.4 * turn), cy: point.cy + radius * Math.sin(2.4 * turn) };
    }
    placed.push(place);
  }
  return placed;
}

function drawFront(chosen) {
  const [across, up, third] = ["across", "up", "shade"].map((id) => byId(id).value);
  const height = 300;
  const chart = cleared("front", height);
  const [left, right, top, bottom] = [62, chart.clientWidth - 10, 8, height - 38];
  const bounds = DATA.boundSet.filter((bound) => across in bound && up in bound);
  const localBounds = byId("close-up").checked ? [] : bounds;
  byId("close-up-box").hidden = !bounds.length;
  const rangeOf = (name) => paddedRange([...DATA.schedules, ...localBounds].map((point) => point[name]));
  const [x, y] = [scale(...rangeOf(across), left, right), scale(...rangeOf(up), bottom, top)];

  const ticksOf = (name, about) => ticks(...rangeOf(name), about).filter((tick) => tick >= 0);
  for (const tick of ticksOf(across, 7)) {
    svg(chart, "line", { class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: bottom });
    svg(chart, "text", { x: x(tick), y: bottom + 14, "text-anchor": "middle" }, figure(tick));
  }
  for (const tick of ticksOf(up, 6)) {
    svg(chart, "line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) });
    svg(chart, "text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, figure(tick));
  }
  svg(chart, "text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, heading(across));
  const turned = `translate(11 ${(top + bottom) / 2}) rotate(-90)`;
  svg(chart, "text", { transform: turned, "text-anchor": "middle" }, heading(up));

  if (localBounds.length) {
    let [outline, level] = [`M${left},${bottom}V${top}`, Infinity];
    for (const bound of [...localBounds].sort((a, b) => a[across] - b[across])) {
      if (bound[up] < level) outline += `H${x(bound[across])}V${y((level = bound[up]))}`;
    }
    svg(chart, "path", { d: `${outline}H${right}V${bottom}Z`, fill: "#cc6677", opacity: 0.14 });
    for (const bound of localBounds) {
      const d = `M${x(bound[across]) - 4},${y(bound[up])}h8m-4,-4v8`;
      svg(chart, "path", { d, stroke: "#b5485d", "stroke-width": 1.4 });
    }
  }

  const shades = DATA.schedules.map((plan) => plan[third]);
  const [least, most] = [Math.min(...shades), Math.max(...shades)];
  const share = scale(least, most, 0, 1);
  const exact = DATA.schedules.map((plan) => ({ cx: x(plan[across]), cy: y(plan[up]) }));
  const r = DATA.schedules.length > 60 ? 3.5 : 5.5;
  const dots = apart(exact, 2 * r, ({ cx, cy }) => cx > left && cx < right && cy > top && cy < bottom);
  const leaders = dots.map(({ cx, cy }, i) => (dots[i] === exact[i] ? "" : `M${exact[i].cx},${exact[i].cy}L${cx},${cy}`)).join("");
  svg(chart, "path", { d: leaders, stroke: "#88909a" });
  DATA.schedules.forEach((plan, i) =>
    svg(chart, "circle", { ...dots[i], r, class: "point", fill: shade(share(plan[third])), "data-plan": i }));
  const ring = { fill: "none", stroke: "#e69f00", "stroke-width": 3, "pointer-events": "none" };
  svg(chart, "circle", { ...dots[chosen], r: r + 3.5, ...ring });
  byId("front-key").textContent =
    "Each dot is a plan; click one. " +
    (leaders ? "One that another would hide is set aside, with a line to its true place. " : "") +
    (most > least ? `Darker dots have more ${third}, from ${figure(least)} to ${withUnit(third, most)}. ` : "") +
    (localBounds.length ? "Crosses are the bound set: it is proved that no plan lies in the shaded area." : "") +
    (localBounds.length < bounds.length ? "The close-up leaves out the bound set." : "");
}

const listSorting = { by: "plan", sign: 1 };

function drawList(choose, chosen) {
  const column = (title, text, value = text) =>
    ({ title, text: (i) => text(DATA.schedules[i]), value: (i) => value(DATA.schedules[i]) });
  const objective = (name) =>
    column(heading(name), (plan) => plan[name].toFixed(DATA.decimals[name]), (plan) => plan[name]);
  const columns = [{ title: "plan", text: (i) => i + 1, left: true }, ...FIRST_MINIMISED.map(objective)];
  if (DATA.schedules.some((plan) => plan.label)) columns.splice(1, 0, { ...column("is", (plan) => plan.label), left: true });
  if ("tardiness" in DATA.units) columns.push(column("late orders", (plan) => plan.late));
  if (CLOCK) columns.push(column("ends", (plan) => endText(plan.end), (plan) => plan.end));
  if (DATA.schedules.some((plan) => plan.changes !== null)) columns.push(column("changes", (plan) => plan.changes));
  if (DATA.schedules.some((plan) => plan.proved)) columns.push(column("proved", (plan) => (plan.proved ? "yes" : "")));
  byId("plans").classList.toggle("long-list", columns.length > 6);
  drawTable("list", columns, [...DATA.schedules.keys()], listSorting, (row, i) => {
    row.dataset.plan = i;
    row.classList.toggle("pick", Object.values(DATA.picks).includes(i));
    row.setAttribute("aria-selected", i === chosen());
    onPress(row, () => choose(i));
  });
}

function markInList(chosen) {
  for (const row of byId("list").tBodies[0].rows) {
    row.setAttribute("aria-selected", +row.dataset.plan === chosen);
    if (+row.dataset.plan === chosen) scrollToRow(byId("list-box"), row);
  }
}
