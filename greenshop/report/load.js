// Each row's load against its open time: in all, and day by day or week by week.
const SHOWS_LOAD = Boolean(CLOCK) || DATA.closed.flat().length > 0;
const MOST_PERIODS = 16;

function loadPeriods(end) {
  if (!CLOCK) return [];
  const weeks = Math.ceil((end * CLOCK.seconds) / WEEK / MOST_PERIODS);
  const length = end * CLOCK.seconds <= MOST_PERIODS * DAY ? DAY : weeks * WEEK;
  const title = (shown) => (length === DAY ? dayText(shown) : `from ${dayText(shown).slice(4)}`).replace(/(?<=\d) /, "\u00a0");
  return roundTimes(0, end, length)
    .map((shown) => ({ title: title(shown), from: Math.max(0, stepAt(shown)), to: Math.min(end, stepAt(shown + length)) }))
    .filter(({ from, to }) => from < to);
}

function drawLoad({ bars, end, utilisation }) {
  byId("load-box").hidden = !SHOWS_LOAD;
  if (!SHOWS_LOAD) return;
  const [table, periods] = [cleared("load"), loadPeriods(end)];
  const unit = CLOCK ? "h" : DATA.units.makespan;
  const amount = (steps) => (CLOCK ? ((steps * CLOCK.seconds) / 3600).toFixed(1) : figure(steps * DATA.step));
  const changeovers = bars.some((bar) => bar.kind === "changeover");
  const titles = ["work", ...(changeovers ? ["changeovers"] : []), "open"].map((title) => `${title} (${unit})`);
  const head = tableRow(html(table, "thead"), "th", ["", "", "load", ...titles]);
  for (const { title } of periods) html(head, "th", { class: "period" }, title);
  const body = html(table, "tbody");
  DATA.rows.forEach(([name], r) => {
    const own = bars.filter((bar) => bar.row === r && DATA.loadKinds.includes(bar.kind) && !bar.joined);
    const [busy, open] = [own.flatMap((bar) => bar.stretches), openBetween(r, 0, end)];
    const changing = timeIn(own.filter((bar) => bar.kind === "changeover").flatMap((bar) => bar.stretches));
    const work = timeIn(busy) - changing;
    const row = tableRow(body, "td", [shortened(name, 30)]);
    const meter = html(html(row, "td", { class: "meter" }), "div");
    for (const [time, colour] of [[work, colourOf(1)], [changing, DATA.kindColours.changeover]]) {
      html(meter, "span", { style: `width: ${(100 * time) / (timeIn(open) || 1)}%; background: ${colour}` });
    }
    const times = [work, ...(changeovers ? [changing] : []), timeIn(open)];
    for (const text of [percent(utilisation[r]), ...times.map(amount)]) html(row, "td", {}, text);
    for (const { from, to } of periods) {
      const [used, had] = [timeIn(busy, from, to), timeIn(open, from, to)];
      const style = `background: rgba(68, 170, 153, ${had ? 0.8 * (used / had) ** 1.5 : 0})`;
      html(row, "td", { class: "period", style, title: `${amount(used)} of ${amount(had)} ${unit}` }, had ? percent(used / had) : "–");
    }
  });
}
