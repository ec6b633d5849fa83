// Draws the ways to a step: the list of what is worth a look, the chart, and the timeline.

const ROW_HEIGHT = 42;
const MOST_NOTABLE = 100;
const MOST_BARS = 100;

/**
 * @param {Step} step
 * @param {string} classes
 * @param {...(Node | string)} children
 */
function linkTo(step, classes, ...children) {
  const link = make("a", classes, ...children);
  link.setAttribute("href", `#${step.anchor}`);
  return link;
}

/** @param {number} rank */
const toneOf = (rank) => (rank < 3 || rank === 5 ? "bad" : "warn");

function drawNotable() {
  const links = notable.slice(0, MOST_NOTABLE).map(({ step, rank, words }) => {
    const note = rowsOf(step.verdicts).flatMap((/** @type {Verdict} */ verdict) => verdict[5])[0];
    const what = rank === 3 ? `${nameOf(step)} took ${step.wait}` : rank === 6 ? note : step.kind === "key" ? nameOf(step) : "";
    const where = [sessions.size > 1 && step.session && `session ${step.session}`, timeOf(step, 11, 19)].filter(Boolean).join(", ");
    return linkTo(step, "line", make("span", toneOf(rank), words), make("span", "name", what), make("span", "faint", where));
  });
  const more = notable.length - links.length;
  const last = links.length ? `${more} more: choose "Worth a look" above.` : "Nothing: no failed or slow key, and no finding.";
  refill("notable", [...links, ...(more || !links.length ? [make("p", "faint", last)] : [])]);
}

/** Each bar is the longest wait in its slice of the capture. Heights are logarithmic. */
function drawChart() {
  const timed = steps.filter((step) => step.time !== null && step.micros !== null).sort((a, b) => Number(a.time) - Number(b.time));
  byId("chart-part").hidden = timed.length === 0;
  if (!timed.length) return;
  const [first, last] = [timed[0], timed[timed.length - 1]];
  /** @type {Map<number, Step>} */
  const bars = new Map();
  for (const step of timed) {
    const at = Math.round(((MOST_BARS - 1) * (Number(step.time) - Number(first.time))) / (Number(last.time) - Number(first.time) || 1));
    if (Number(step.micros) > (bars.get(at)?.micros ?? -1)) bars.set(at, step);
  }
  const longest = timed.reduce((most, step) => (Number(step.micros) > Number(most.micros) ? step : most));
  /** @param {Step} step */
  const size = (step) => Math.log1p(Number(step.micros) / 10000) + 0.01;
  refill("chart", [...bars].map(([at, step]) => {
    const bar = make("span", step.problem ? "bad" : isSlow(step) ? "warn" : "");
    bar.style.height = `${Math.max(4, (100 * size(step)) / size(longest))}%`;
    const link = linkTo(step, "", bar);
    link.style.left = `${at}%`;
    link.title = `${timeOf(step, 11, 19)} ${nameOf(step)} in session ${step.session}: ${step.wait}`;
    return link;
  }));
  refill("chart-scale", [timeOf(first, 11, 19), `longest ${longest.wait}`, timeOf(last, 11, 19)].map((text) => make("span", "", text)));
}

/** @param {number} session */
function sessionRow(session) {
  const description = sessions.get(session) ?? "";
  const row = make("div", "row session", make("strong", "", session ? `Session ${session}` : ""), make("span", "name faint", description));
  row.title = description;
  return row;
}

/** @param {Step} step */
function stepRow(step) {
  const [concern, summary] = [concernOf(step), pool[step.summary]];
  /** @type {Verdict | undefined} */
  const verdict = pool[step.verdicts[0]];
  const [tone, words] = concern && concern[0] !== 3 ? [toneOf(concern[0]), concern[1]] : verdict?.[2] ? [verdict[2], verdict[1]] : ["", ""];
  const [first, ...rest] = nameOf(step).split(": ");
  const [name, below] = { key: [first, summary], host: ["host", summary || "no new text"], other: [first, rest.join(": ")] }[step.kind];
  return linkTo(step, `row step ${step.kind}`,
    make("span", "line",
      make("span", "time faint", timeOf(step, 11, 19) || `#${step.parts[0].record ?? ""}`),
      make("span", "name", name),
      make("span", tone, words),
      make("span", `wait ${isSlow(step) ? "warn" : "faint"}`, step.wait ?? "")),
    make("span", "summary faint", below));
}

/**
 * Only the rows in view exist, which keeps a long timeline quick.
 * @param {(Step | number)[]} rows Steps, and the number of each session before its own.
 * @param {Step | undefined} current
 */
function drawTimeline(rows, current) {
  const timeline = byId("timeline");
  byId("track").style.height = `${rows.length * ROW_HEIGHT}px`;
  const first = Math.floor(timeline.scrollTop / ROW_HEIGHT);
  refill("track", rows.slice(first, first + Math.ceil(timeline.clientHeight / ROW_HEIGHT) + 1).map((row, offset) => {
    const element = typeof row === "number" ? sessionRow(row) : stepRow(row);
    element.classList.toggle("current", row === current);
    element.style.top = `${(first + offset) * ROW_HEIGHT}px`;
    return element;
  }));
}
