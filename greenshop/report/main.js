// Choosing a plan redraws everything that depends on it.
let chosen = DATA.first;

function choose(index) {
  chosen = index;
  const plan = unpackPlan(DATA.schedules[index]);
  const changes = plan.changes === null ? [] : [`${plan.changes} changed`];
  byId("chosen").textContent = `Plan ${index + 1}: ${[...describePlan(plan), ...changes].join(", ")}`;
  const span = CLOCK ? `From ${momentText(0).replace(/ (?=\S+$)/, ` ${yearOf(shownAt(0))} `)} to ${endText(plan.end)}. ` : "";
  byId("lateness").textContent = span + plan.lateness;
  for (const button of byId("picks").children) {
    button.setAttribute("aria-pressed", DATA.picks[button.value] === index);
  }
  drawFront(index);
  markInList(index);
  const drawings = [drawGanttKey, layOutCurves, showPlan, drawOrders, drawLoad, drawTerms, drawUtilisation, drawFloor, drawRisk];
  for (const draw of drawings) draw(plan);
  markFound();
  dispatchEvent(new CustomEvent("planchosen", { detail: index }));
}

function start() {
  ["across", "up", "shade"].forEach((id, i) => {
    for (const name of OBJECTIVES) html(byId(id), "option", {}, name);
    byId(id).value = FIRST_MINIMISED[i];
    byId(id).addEventListener("change", () => drawFront(chosen));
  });
  byId("close-up").checked = plansAreCrowded();
  byId("close-up").addEventListener("change", () => drawFront(chosen));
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
  for (const event of ["beforeprint", "afterprint"]) {
    addEventListener(event, () => {
      document.body.classList.toggle("printing", event === "beforeprint"); // to draw at a page's width
      choose(chosen);
    });
  }
  drawList(choose, () => chosen);
  for (const wire of [wireView, wireGantt, wireKeyboard, wireOrders, listEvents]) wire();
  choose(chosen);
}

// For a page that shows this one in a frame, as the planning board does.
window.report = { DATA, view, choose, setView, select, pointOut, barAt, laneAt, laneOf, byOrder, rowPitch, xOf, svg, isTask, momentText };

byId("summary").textContent = DATA.summary;
byId("bounds").textContent = [DATA.bounds, ...DATA.notes].join(" ");
byId("plans").hidden = !DATA.schedules.length;
if (DATA.schedules.length) start();
