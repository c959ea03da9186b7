// Times are steps. With a clock they are shown as the shop's dates, whatever the browser's time zone.
const CLOCK = DATA.clock;
const DAY = 86400;
const WEEK = 7 * DAY;
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// What the shop's clocks show at a step, in seconds since 1970, and back.
function shownAt(step) {
  const second = Math.round(step * CLOCK.seconds);
  return second + (CLOCK.zeros.findLast(([from]) => from <= second) ?? CLOCK.zeros[0])[1];
}
function stepAt(shown) {
  const [, zero] = CLOCK.zeros.findLast(([from, zero]) => from + zero <= shown) ?? CLOCK.zeros[0];
  return (shown - zero) / CLOCK.seconds;
}

// Days begin at midnight, and weeks on a Monday: 1970 began on a Thursday.
const beginningOf = (shown, length) => Math.floor((shown + 3 * DAY) / length) * length - 3 * DAY;
const yearOf = (shown) => new Date(1000 * shown).getUTCFullYear();

function dayText(shown) {
  const date = new Date(1000 * shown);
  const year = yearOf(shown) === yearOf(shownAt(0)) ? "" : ` ${yearOf(shown)}`;
  return `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}${year}`;
}
const hourText = (shown) => new Date(1000 * shown).toUTCString().slice(-12, shown % 60 ? -4 : -7);

function momentText(step) {
  if (!CLOCK) return withUnit("makespan", step * DATA.step);
  return `${dayText(shownAt(step))} ${hourText(shownAt(step))}`;
}

// What ends or is due at midnight belongs to the day before.
const endText = (step) => (CLOCK && shownAt(step) % DAY === 0 ? `${dayText(shownAt(step) - 1)} 24:00` : momentText(step));

function durationText(steps) {
  const minutes = CLOCK && Math.round((steps * CLOCK.seconds) / 60);
  if (!minutes) return withUnit("makespan", steps * DATA.step);
  const hours = Math.round(minutes / 60);
  const amounts = minutes < 1440
    ? [[Math.floor(minutes / 60), "h"], [minutes % 60, "min"]]
    : [[Math.floor(hours / 24), "d"], [hours % 24, "h"]];
  return amounts.filter(([amount]) => amount).map((each) => each.join(" ")).join(" ");
}

// The clock's round times that lie so many seconds apart, from the last before `from`.
function roundTimes(from, to, length) {
  const times = [];
  for (let shown = beginningOf(shownAt(from), length); stepAt(shown) <= to; shown += length) times.push(shown);
  return times;
}

const TICK_SECONDS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200];

// `days` and `ticks` are steps with their labels, as many as fit in that many pixels.
function timeTicks(from, to, pixels) {
  if (!CLOCK) {
    const times = ticks(from * DATA.step, to * DATA.step, pixels / 90);
    return { days: [], ticks: times.map((time) => [time / DATA.step, figure(time)]) };
  }
  const perPixel = ((to - from) * CLOCK.seconds) / pixels;
  const weeks = 2 ** Math.max(0, Math.ceil(Math.log2((110 * perPixel) / WEEK)));
  const length = 72 * perPixel <= DAY ? DAY : weeks * WEEK;
  const days = roundTimes(from, to, length).map((shown) => [stepAt(shown), dayText(shown)]);
  const fine = length === DAY ? TICK_SECONDS.find((each) => each >= (each < 60 ? 60 : 38) * perPixel) : DAY;
  const label = (shown) => (fine === DAY ? String(new Date(1000 * shown).getUTCDate()) : hourText(shown));
  const times = fine >= 15 * perPixel ? roundTimes(from, to, fine) : [];
  // An hour that the clocks skip gets no tick.
  const real = times.filter((shown) => stepAt(shown) >= from && shownAt(stepAt(shown)) === shown);
  return { days, ticks: real.map((shown) => [stepAt(shown), label(shown)]), byDay: fine === DAY };
}
