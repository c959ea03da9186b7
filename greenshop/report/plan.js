// The chosen plan, unpacked: its bars, its orders and its curves.
const KINDS = Object.keys(DATA.kindNames);
const ORDERS = DATA.orders.map((order, index) => ({ ...order, index, colour: colourOf(index) }));
const TASKS = DATA.tasks.map(([order, unit, pass, pieces, ...names]) => {
  const [operation, part, description] = names.map((i) => DATA.names[i]);
  return { order: ORDERS[order], unit, pass, pieces, operation, part, description };
});
const isTask = (bar) => bar.kind === "task" || bar.kind === "rework";

function unpackBars(plan) {
  const moved = new Set(plan.moved);
  return plan.bars.flatMap((packed, row) => {
    let [end, load] = [0, []];
    return packed.map(([kind, task, gap, length, ...way]) => {
      const start = end + gap;
      end = start + length;
      const bar = { ...TASKS[task], task, row, kind: KINDS[kind], start, end };
      if (!isTask(bar)) [bar.origin, bar.destination, bar.part] = way.map((i) => DATA.names[i]);
      else if (way.length) {
        [bar.below, bar.share] = way;
        if (load[0]?.start !== start) load = [];
        load.push(Object.assign(bar, { load, joined: load.length > 0 }));
      }
      bar.moved = isTask(bar) && moved.has(task);
      bar.stretches = openBetween(row, start, end);
      return bar;
    });
  });
}

function unpackPlan(plan) {
  const bars = unpackBars(plan).map((bar, index) => Object.assign(bar, { index }));
  const orders = new Map();
  for (const { order, start, end } of bars.filter(isTask)) {
    const known = orders.get(order) ?? { ...order, start, end };
    orders.set(order, Object.assign(known, { start: Math.min(known.start, start), end: Math.max(known.end, end) }));
  }
  for (const order of orders.values()) {
    order.lateness = order.due === null ? -Infinity : order.end - order.due;
    [order.carbon, order.cost] = plan.footprints[order.index];
  }
  return { ...plan, bars, orders: [...orders.values()].sort((a, b) => a.index - b.index) };
}

// The first index at which `holds`, which is true from some index on.
function firstWhere(length, holds) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function closedBetween(row, from, to) {
  const closed = DATA.closed[DATA.rows[row][2]];
  const first = firstWhere(closed.length, (i) => closed[i][1] > from);
  const last = firstWhere(closed.length, (i) => closed[i][0] >= to);
  return closed.slice(first, last);
}

function openBetween(row, from, to) {
  const edges = [from, ...closedBetween(row, from, to).flat(), to];
  const stretches = [];
  for (let i = 0; i < edges.length; i += 2) if (edges[i] < edges[i + 1]) stretches.push([edges[i], edges[i + 1]]);
  return stretches;
}

const timeIn = (stretches, from = -Infinity, to = Infinity) =>
  stretches.reduce((sum, [a, b]) => sum + Math.max(0, Math.min(b, to) - Math.max(a, from)), 0);

// `values[i]` holds from `edges[i]` to `edges[i + 1]`.
function unpackCurve({ values, lengths, every, end }) {
  const edges = [0];
  values.forEach((_, i) => edges.push(lengths ? edges[i] + lengths[i] : Math.min(end, (i + 1) * every)));
  return { edges, values };
}
const indexAt = ({ edges }, step) => firstWhere(edges.length, (i) => edges[i] > step) - 1;
const valueAt = (curve, step) => curve.values[indexAt(curve, step)] ?? 0;
