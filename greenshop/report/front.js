// The front with its bound set, and the list of plans.
const describePlan = (plan) => OBJECTIVES.map((name) => `${name} ${withUnit(name, plan[name])}`);

function paddedRange(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const pad = (high - low) * 0.06 || Math.abs(high) * 0.05 || 1;
  return [low - pad, high + pad];
}

function shade(share) {
  const mix = (a, b) => Math.round(a + (b - a) * share);
  return `rgb(${mix(200, 15)}, ${mix(235, 60)}, ${mix(215, 110)})`;
}

function drawFront(chosen) {
  const [across, up] = [byId("across").value, byId("up").value];
  const third = [...DATA.objectives, ...OBJECTIVES].find((name) => name !== across && name !== up);
  const height = 300;
  const chart = cleared("front", height);
  const [left, right, top, bottom] = [62, chart.clientWidth - 10, 8, height - 38];
  const corners = DATA.boundSet.filter((corner) => across in corner && up in corner);
  const rangeOf = (name) => paddedRange([...DATA.schedules, ...corners].map((point) => point[name]));
  const [x, y] = [scale(...rangeOf(across), left, right), scale(...rangeOf(up), bottom, top)];

  for (const tick of ticks(...rangeOf(across), 7)) {
    svg(chart, "line", { class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: bottom });
    svg(chart, "text", { x: x(tick), y: bottom + 14, "text-anchor": "middle" }, figure(tick));
  }
  for (const tick of ticks(...rangeOf(up), 6)) {
    svg(chart, "line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) });
    svg(chart, "text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, figure(tick));
  }
  svg(chart, "text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, heading(across));
  const turned = `translate(11 ${(top + bottom) / 2}) rotate(-90)`;
  svg(chart, "text", { transform: turned, "text-anchor": "middle" }, heading(up));

  if (corners.length) {
    let [outline, level] = [`M${left},${bottom}V${top}`, Infinity];
    for (const corner of [...corners].sort((a, b) => a[across] - b[across])) {
      if (corner[up] < level) outline += `H${x(corner[across])}V${y((level = corner[up]))}`;
    }
    svg(chart, "path", { d: `${outline}H${right}V${bottom}Z`, fill: "#cc6677", opacity: 0.14 });
    for (const corner of corners) {
      const d = `M${x(corner[across]) - 4},${y(corner[up])}h8m-4,-4v8`;
      svg(chart, "path", { d, stroke: "#b5485d", "stroke-width": 1.4 });
    }
  }

  const shades = DATA.schedules.map((plan) => plan[third]);
  const [least, most] = [Math.min(...shades), Math.max(...shades)];
  const share = scale(least, most, 0, 1);
  DATA.schedules.forEach((plan, i) => {
    const at = { cx: x(plan[across]), cy: y(plan[up]) };
    svg(chart, "circle", { ...at, r: 5.5, class: "point", fill: shade(share(plan[third])), "data-plan": i });
  });
  const plan = DATA.schedules[chosen];
  const ring = { fill: "none", stroke: "#e69f00", "stroke-width": 3, "pointer-events": "none" };
  svg(chart, "circle", { cx: x(plan[across]), cy: y(plan[up]), r: 9, ...ring });
  byId("front-key").textContent =
    "Each dot is a plan; click one. " +
    (most > least ? `Darker dots have more ${third}, from ${figure(least)} to ${withUnit(third, most)}. ` : "") +
    (corners.length ? "Crosses are the bound set: it is proved that no plan lies in the shaded area." : "");
}

function drawList(choose) {
  const table = cleared("list");
  const columns = OBJECTIVES.map((name) => [heading(name), (plan) => plan[name].toFixed(DATA.decimals[name])]);
  if (DATA.now !== null) columns.push(["changes", (plan) => plan.changes]);
  if (DATA.schedules.some((plan) => plan.proved)) columns.push(["proved", (plan) => (plan.proved ? "yes" : "")]);
  const head = html(table, "tr");
  for (const text of ["plan", ...columns.map(([title]) => title)]) html(head, "th", {}, text);
  DATA.schedules.forEach((plan, i) => {
    const row = html(table, "tr", { tabindex: 0 });
    for (const text of [i + 1, ...columns.map(([, cell]) => cell(plan))]) html(row, "td", {}, text);
    row.addEventListener("click", () => choose(i));
    row.addEventListener("keydown", (event) => event.key === "Enter" && choose(i));
  });
}

function markInList(chosen) {
  const rows = [...byId("list").rows].slice(1);
  rows.forEach((row, i) => row.setAttribute("aria-selected", i === chosen));
  const [box, top] = [byId("list-box"), rows[chosen].offsetTop];
  if (top < box.scrollTop + 30 || top > box.scrollTop + box.clientHeight - 30) box.scrollTop = top - 120;
}
