// The table of orders, their due dates in the chart, and finding an order.
const orderSorting = { by: "tardiness" in DATA.units ? "lateness" : "order", sign: "tardiness" in DATA.units ? -1 : 1 };
const wordsOf = (order) => [order.id, order.customer, order.part, order.description];
const awaitedText = ({ awaits, material }) => [...awaits, ...(material ? [`material (${momentText(material)})`] : [])].join(", ");

function foundOrders() {
  const found = new Set(view.found);
  return view.plan.orders.filter((order) => found.has(order.index));
}

function latenessText({ due, lateness, cancelled }) {
  if (due === null) return cancelled ? "cancelled" : "";
  return lateness ? `${durationText(Math.abs(lateness))} ${lateness > 0 ? "late" : "early"}` : "on time";
}

function drawOrders({ orders }) {
  byId("orders-box").hidden = !DATA.hasOrders;
  if (!DATA.hasOrders) return;
  const plain = (title, field, left) => ({ title, left, text: (order) => order[field] });
  const moment = (title, field, text = endText) =>
    ({ title, text: (order) => (order[field] === null ? "" : text(order[field])), value: (order) => order[field] ?? Infinity });
  const given = (field, usual) => orders.some((order) => order[field] !== usual);
  const columns = [
    plain("order", "id", true),
    given("customer", "") && plain("customer", "customer", true),
    given("part", "") && plain("part", "part", true),
    given("description", "") && plain("description", "description", true),
    plain("quantity", "quantity"),
    given("priority", 1) && plain("priority", "priority"),
    orders.some(awaitedText) && { title: "waits for", left: true, text: awaitedText },
    ...["carbon", "cost"].filter((name) => orders.some((order) => order[name])).flatMap((name) => [
      { title: heading(name), text: (order) => figure(order[name], 4), value: (order) => order[name] },
      { title: `${name} a piece`, text: (order) => figure(order[name] / order.quantity, 3), value: (order) => order[name] / order.quantity },
    ]),
    moment("starts", "start", momentText),
    moment("ends", "end"),
    given("deadline", null) && moment("deadline", "deadline"),
    given("due", null) && moment("due", "due"),
    (given("due", null) || given("cancelled", false)) && { title: "lateness", text: latenessText, value: (order) => order.lateness },
  ];
  drawTable("orders", columns.filter(Boolean), orders, orderSorting, (row, order) => {
    row.dataset.order = order.index;
    row.style.setProperty("--colour", order.colour);
    row.classList.toggle("late", order.lateness > 0);
    row.setAttribute("aria-selected", view.found.includes(order.index));
    onPress(row, () => {
      pointOut([order.index], true);
      byId("chosen").scrollIntoView();
    });
  });
}

// Those that are due after all that the chart can show share an arrow at its end.
const dueMark = (order) => (order.due > view.whole ? Infinity : order.due);
const dueAt = (mark) => view.plan.orders.filter((order) => order.due !== null && dueMark(order) === +mark);

function drawDueDates(axis, top) {
  svg(axis, "text", { x: view.left - 8, y: top + 12, "text-anchor": "end" }, "due");
  const missed = new Map();
  for (const order of view.found.length ? foundOrders() : view.plan.orders) {
    if (order.due !== null) missed.set(dueMark(order), missed.get(dueMark(order)) || order.lateness > 0);
  }
  for (const [mark, late] of [...missed].sort((a, b) => a[1] - b[1])) {
    const d = mark === Infinity ? `M${view.right + 6},${top + 3}v11l10,-5.5Z` : `M${xOf(mark) - 5},${top + 4}h10l-5,11Z`;
    if (inView(mark) || mark === Infinity) svg(axis, "path", { d, fill: late ? LATE : NEUTRAL, stroke: "white", "data-due": mark });
  }
}

function describeDue({ dataset: { due } }) {
  if (!due) return "";
  const orders = dueAt(due).sort((a, b) => b.lateness - a.lateness);
  const lines = orders.slice(0, 12).map((order) => `${order.id}: ${latenessText(order)}`);
  const more = orders.length > lines.length ? [`and ${orders.length - lines.length} more`] : [];
  return [+due === Infinity ? "due later" : `due ${endText(+due)}`, ...lines, ...more].join("\n");
}

// Its release, due date and deadline, and each part's way from one task to the next.
function drawOrderMarks(chart, order, pitch, height) {
  const marks = svg(chart, "g", { id: "order-marks", "pointer-events": "none", fill: "none" });
  const before = new Map();
  for (const bar of view.plan.bars.filter((each) => each.order === order && isTask(each)).sort((a, b) => a.start - b.start)) {
    const piece = `${bar.unit} ${bar.part}`;
    const last = before.get(piece);
    before.set(piece, bar);
    if (!last || bar.start < view.from || last.end > view.to) continue;
    const d = `M${xOf(last.end)},${(last.row + 0.5) * pitch}H${xOf(bar.start)}V${(bar.row + 0.5) * pitch}`;
    svg(marks, "path", { d, stroke: "#3e4c59" });
  }
  const tasksOf = (id) => view.plan.bars.filter((bar) => bar.order.id === id && isTask(bar));
  for (const last of order.awaits.map((id) => tasksOf(id).sort((a, b) => a.end - b.end).at(-1))) {
    if (!last || !inView(last.end)) continue;
    svg(marks, "path", { class: "awaited", d: `M${xOf(last.end)},0V${height}`, stroke: last.order.colour, "stroke-dasharray": "2 2" });
    svg(marks, "text", { x: xOf(last.end) + 4, y: (last.row + 0.5) * pitch + 4, class: "halo" }, `${last.order.id} ends`);
  }
  [["release", "#117733"], ["due", LATE], ["deadline", "#1f2933"]].forEach(([name, stroke], i) => {
    if (order[name] === null || (name === "release" && order[name] <= 0) || !inView(order[name])) return;
    const x = xOf(order[name]);
    svg(marks, "path", { d: `M${x},0V${height}`, stroke, "stroke-width": 1.5, "stroke-dasharray": "5 3" });
    const side = name === "release" ? { x: x + 4 } : { x: x - 4, "text-anchor": "end" };
    svg(marks, "text", { ...side, y: i === 2 ? 24 : 12, class: "halo" }, name);
  });
}

function describeFound() {
  const orders = foundOrders();
  if (orders.length !== 1) {
    const [names, sought] = [orders.map((order) => order.id), byId("find").value.trim()];
    if (!names.length) return sought && `No order matches “${sought}”.`;
    return `${names.length} orders: ${names.slice(0, 12).join(", ")}${names.length > 12 ? ", …" : ""}`;
  }
  const [order] = orders;
  const due = order.cancelled ? "; cancelled" : order.due === null ? "" : `; due ${endText(order.due)}, ${latenessText(order)}`;
  const waits = awaitedText(order) && ` It waits for ${awaitedText(order)}.`;
  const name = wordsOf(order).filter(Boolean).join(", ");
  return `${name}: quantity ${order.quantity}, ${momentText(order.start)} to ${endText(order.end)}${due}.${waits}`;
}

function markFound() {
  byId("found").textContent = describeFound();
  const found = new Set(view.found);
  for (const row of byId("orders").tBodies[0]?.rows ?? []) {
    if (row.ariaSelected !== String(found.has(+row.dataset.order))) row.ariaSelected = found.has(+row.dataset.order);
    if (+row.dataset.order === view.found[0]) scrollToRow(byId("orders-scroll"), row);
  }
}

function showOrders(indices, closeUp) {
  view.found = indices;
  markFound();
  const orders = foundOrders();
  if (!closeUp || !orders.length) return drawView();
  const moments = orders.flatMap(({ start, end, due }) => (due === null ? [start, end] : [start, end, Math.min(due, view.whole)]));
  const [from, to] = [Math.min(...moments), Math.max(...moments)];
  const margin = 0.08 * (to - from) || view.whole / 50;
  setView(from - margin, to - from + 2 * margin);
}

function pointOut(indices, closeUp = false) {
  byId("find").value = indices.length === 1 ? ORDERS[indices[0]].id : "";
  showOrders(indices, closeUp);
}

// An order's whole name finds it alone. Anything else is looked for in customers, parts and descriptions too.
function ordersLike(text) {
  const sought = text.trim().toLowerCase();
  const named = ORDERS.filter((order) => order.id.trim().toLowerCase() === sought);
  const has = (order) => wordsOf(order).some((each) => each.toLowerCase().includes(sought));
  return sought ? (named.length ? named : ORDERS.filter(has)).map((order) => order.index) : [];
}

function wireOrders() {
  for (const { id, customer } of ORDERS) html(byId("order-names"), "option", { value: id }, customer);
  byId("find").addEventListener("input", ({ target }) => {
    if (!target.value) Object.assign(view, { from: 0, to: view.whole });
    showOrders(ordersLike(target.value), true);
  });
  showTips(byId("gantt-axis"), describeDue);
  byId("gantt-axis").addEventListener("click", ({ target: { dataset: { due } } }) =>
    due && pointOut(dueAt(due).map((order) => order.index)));
  addEventListener("keydown", ({ key }) => key === "Escape" && pointOut([]));
}
