// Moving a task in the report's chart, by pointer or by keyboard. The result is a pin.
const SHIFT = 1 / 100; // of the time in view, for each press of a key

export function letDrag(inner, moved) {
  const { DATA, view, barAt, laneAt, laneOf, byOrder, rowPitch, xOf, svg, isTask, momentText, select } = inner.report;
  const [chart, note] = ["gantt", "selected"].map((id) => inner.document.getElementById(id));
  const machines = DATA.rows.filter(([, isVehicle]) => !isVehicle).length;
  let [move, pressed] = [null, null];

  function place(bar, start, row) {
    move = { bar, start: Math.max(0, Math.round(start)), row: byOrder() ? bar.row : Math.max(0, Math.min(machines - 1, row)) };
    inner.document.getElementById("ghost")?.remove();
    const [x, pitch] = [xOf(move.start), rowPitch()];
    const box = { x, y: laneOf({ ...bar, row: move.row }) * pitch, width: Math.max(3, xOf(move.start + bar.end - bar.start) - x), height: pitch };
    svg(chart, "rect", { id: "ghost", ...box, fill: bar.order.colour, opacity: 0.6, stroke: "#0b61a4", "stroke-width": 2, "pointer-events": "none" });
    note.textContent = `${bar.order.id}, ${bar.operation} to ${DATA.rows[move.row][0]} at ${momentText(move.start)}`;
  }

  async function drop() {
    const { bar, start, row } = move;
    move = null;
    if (start === bar.start && row === bar.row) return select(bar);
    const task = { product: bar.order.id, unit: bar.unit, operation: bar.operation, pass: bar.pass };
    await moved({ ...task, machine: DATA.rows[row][0], start: Number((start * DATA.step).toPrecision(15)) });
    if (chart.isConnected) select(view.selected);
  }

  // These listeners come before the report's own, which would move the view instead.
  const on = (type, listener) => chart.addEventListener(type, listener, true);
  on("pointerdown", (event) => {
    const bar = event.button === 0 && barAt(event);
    pressed = bar && isTask(bar) ? { bar, x: event.clientX, y: event.clientY } : null;
    move = null;
  });
  on("pointermove", (event) => {
    if (!pressed || !(event.buttons & 1)) return;
    event.stopImmediatePropagation();
    const [dx, dy] = [event.clientX - pressed.x, event.clientY - pressed.y];
    if (!move && Math.hypot(dx, dy) < 5) return;
    chart.setPointerCapture(event.pointerId);
    view.dragged = true;
    const steps = Math.abs(dx) < 5 ? 0 : (dx * (view.to - view.from)) / (view.right - view.left);
    place(pressed.bar, pressed.bar.start + steps, laneAt(event));
  });
  on("pointerup", () => {
    if (pressed && move) drop();
    pressed = null;
  });
  on("keydown", (event) => {
    const [across, down] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] ?? [];
    if (event.shiftKey && across !== undefined && view.selected) {
      const { start, row } = move ?? view.selected;
      place(view.selected, start + across * Math.max(1, SHIFT * (view.to - view.from)), row + down);
    } else if (move && event.key === "Enter") drop();
    else {
      if (!move || event.key === "Shift") return;
      move = pressed = null;
      select(view.selected);
      return;
    }
    event.preventDefault();
    event.stopImmediatePropagation();
  });
}
