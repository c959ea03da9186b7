// Choosing a plan redraws everything that depends on it.
let chosen = DATA.picks.knee;

function choose(index) {
  chosen = index;
  const plan = DATA.schedules[index];
  const changes = plan.changes === null ? [] : [`${plan.changes} changed`];
  byId("chosen").textContent = `Plan ${index + 1}: ${[...describePlan(plan), ...changes].join(", ")}`;
  for (const button of byId("picks").children) {
    button.setAttribute("aria-pressed", DATA.picks[button.value] === index);
  }
  drawFront(index);
  markInList(index);
  for (const draw of [showGantt, drawCarbon, drawUtilisation, drawFloor, drawRisk]) draw(plan);
}

function start() {
  const axes = [...new Set([...DATA.objectives, ...OBJECTIVES])];
  ["across", "up"].forEach((id, i) => {
    for (const name of OBJECTIVES) html(byId(id), "option", {}, name);
    byId(id).value = axes[i];
    byId(id).addEventListener("change", () => drawFront(chosen));
  });
  for (const [name, index] of Object.entries(DATA.picks)) {
    const button = html(byId("picks"), "button", { value: name }, name.replace("-", " "));
    button.addEventListener("click", () => choose(index));
  }
  byId("front").addEventListener("click", ({ target }) => target.dataset.plan && choose(+target.dataset.plan));
  showTips(byId("front"), ({ dataset: { plan } }) =>
    plan && [`Plan ${+plan + 1}`, ...describePlan(DATA.schedules[plan])].join("\n"));
  showTips(byId("floor"), ({ dataset: { machine } }) =>
    machine && `${DATA.rows[machine][0]}: ${DATA.schedules[chosen].lines[machine] ?? "not used"}`);
  addEventListener("resize", () => choose(chosen));
  drawList(choose);
  drawGanttKey();
  wireGantt();
  choose(chosen);
}

byId("summary").textContent = DATA.summary;
byId("bounds").textContent = [DATA.bounds, ...DATA.notes].join(" ");
byId("plans").hidden = !DATA.schedules.length;
if (DATA.schedules.length) start();
