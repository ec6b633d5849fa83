// @ts-check
"use strict";

/**
 * @typedef {[string[], number | null]} Row
 * @typedef {{subject: string, result: string, failure: boolean, routine: boolean, reason: string,
 *   grounds: string, details: [string, string][], notes: string[]}} Verdict
 * @typedef {{session: number, record: number | null, place: string, time: string | null,
 *   kind: string, title: string, mapfail: boolean, slow: boolean, wait: string | null,
 *   trouble: string | null, answer: [string, string][], findings: string[], doubt: string | null,
 *   verdicts: Verdict[], columns: number, screen: [string, string, number | null][][],
 *   fields: Row[], pieces: Row[]}} Step
 */

const ROW_HEIGHT = 26;

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {Step[]} */
const steps = JSON.parse(byId("step-data").textContent ?? "[]");
/** @type {Record<string, {description: string}>} */
const sessions = JSON.parse(byId("session-data").textContent ?? "{}");
const sessionCount = Object.keys(sessions).length;
/** @type {Step[]} */
let shown = [];
let current = 0;

/**
 * Strings only ever become text nodes, so captured text cannot become markup.
 * @param {string} tag
 * @param {string} classes
 * @param {...(Node | string)} children
 */
function make(tag, classes, ...children) {
  const element = document.createElement(tag);
  element.className = classes;
  element.append(...children);
  return element;
}

/**
 * @param {HTMLElement} element
 * @param {number | null} field
 */
function ofField(element, field) {
  if (field !== null) element.dataset.field = String(field);
  return element;
}

/**
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} children
 */
function refill(parent, children) {
  parent.replaceChildren();
  children.forEach((child) => parent.append(child));
}

/** @param {Verdict} verdict */
const tone = (verdict) => (verdict.routine ? "" : verdict.failure ? "bad" : "good");

/** Only the rows in view exist, which keeps a long timeline quick. */
function drawTimeline() {
  const timeline = byId("timeline");
  const first = Math.floor(timeline.scrollTop / ROW_HEIGHT);
  const inView = shown.slice(first, first + Math.ceil(timeline.clientHeight / ROW_HEIGHT) + 1);
  refill(byId("track"), inView.map((step, offset) => {
    const index = first + offset;
    const number = sessionCount > 1 ? `${step.session}:${step.record ?? ""}` : `${step.record ?? ""}`;
    const name = step.kind === "key" ? step.title.split(",")[0] : step.title;
    const row = make("div", `step ${step.kind}${index === current ? " current" : ""}`,
      make("span", "faint", number), make("span", "name", name));
    if (step.trouble) row.append(make("span", "result bad", step.trouble));
    else if (step.findings.length) row.append(make("span", "result warn", "finding"));
    for (const verdict of step.verdicts.slice(0, 1).filter((verdict) => !verdict.routine)) {
      row.append(make("span", `result ${tone(verdict)}`, verdict.result));
    }
    if (step.wait) row.append(make("span", step.slow ? "result warn" : "faint", step.wait));
    row.style.top = `${index * ROW_HEIGHT}px`;
    row.onclick = () => go(index);
    return row;
  }));
}

/**
 * @param {string} id
 * @param {string[]} header
 * @param {Row[]} rows
 */
function drawTable(id, header, rows) {
  const width = rows.reduce((most, [cells]) => Math.max(most, cells.length), 0);
  const names = header.slice(0, width);
  byId(`${id}-part`).hidden = rows.length === 0;
  refill(byId(id), [
    make("tr", "", ...names.map((name) => make("th", "", name))),
    ...rows.map(([cells, field]) => ofField(make("tr", "", ...names.map((_, at) => make("td", "", cells[at] ?? ""))), field)),
  ]);
}

/** @param {Verdict} verdict */
function verdictCard(verdict) {
  /** @param {[string, string]} detail */
  const line = ([label, text]) => make("p", "", make("span", "faint", label && `${label}: `), make("code", "", text));
  /** @param {[string, string]} detail */
  const isBuffer = ([, text]) => /\d bytes?\b/.test(text);
  const buffers = verdict.details.filter(isBuffer);
  return make("div", "card",
    make("p", "", `${verdict.subject}: `, make("span", tone(verdict), verdict.result)),
    make("p", "", `${verdict.reason} `, make("span", "faint", `[${verdict.grounds}]`)),
    ...verdict.notes.map((note) => make("p", "", make("span", "warn", "Note: "), note)),
    ...verdict.details.filter((detail) => !isBuffer(detail)).map(line),
    ...(buffers.length ? [make("details", "", make("summary", "faint", "Whole buffers"), ...buffers.map(line))] : []));
}

/** @param {Step} step */
function drawStep(step) {
  const where = [step.session && `session ${step.session}`, step.record && `record ${step.record}`, step.place, step.time];
  byId("title").replaceChildren(`${step.title} `, make("span", "faint", where.filter(Boolean).join(" · ")));
  byId("screen-part").hidden = step.screen.length === 0;
  byId("legend").hidden = step.kind !== "key";
  refill(byId("screen"), step.screen.map((runs) => {
    const row = make("div", "", ...runs.flatMap(([text, classes, field]) =>
      (classes.includes("wide") ? [...text] : [text]).map((part) => ofField(make("span", classes, part), field))));
    row.style.width = `${step.columns}ch`;
    return row;
  }));
  refill(byId("outcome"), [
    ...step.findings.map((finding) => make("div", "card", make("span", "warn", "Finding "), finding)),
    ...step.verdicts.map(verdictCard),
    ...(step.answer.length ? [make("div", "card", ...step.answer.map(([label, text]) =>
      make("p", "", make("span", "faint", label && `${label}: `), text)))] : []),
    ...(step.doubt ? [make("div", "card", step.doubt)] : []),
  ]);
  drawTable("fields", ["Field", "Row,col", "State", "Sent", "L", "F", "I (hex)"], step.fields);
  drawTable("pieces", ["Offset", "Bytes", "Order", "Meaning"], step.pieces);
}

/** @param {number} index */
function go(index) {
  current = Math.max(0, Math.min(shown.length - 1, index));
  const step = shown[current];
  byId("step").hidden = !step;
  byId("nothing").hidden = Boolean(step);
  byId("position").textContent = step ? `step ${current + 1} of ${shown.length}` : "no steps";
  if (step) drawStep(step);
  const timeline = byId("timeline");
  const top = current * ROW_HEIGHT;
  timeline.scrollTop = Math.min(top, Math.max(timeline.scrollTop, top + ROW_HEIGHT - timeline.clientHeight));
  drawTimeline();
}

function applyFilter() {
  const [session, wanted, before] = [byId("sessions").value, byId("show").value, shown[current]];
  /** @type {Record<string, (step: Step) => boolean>} */
  const tests = {
    all: () => true,
    keys: (step) => step.kind === "key",
    mapfail: (step) => step.mapfail,
    slow: (step) => step.slow,
    findings: (step) => step.findings.length > 0,
  };
  shown = steps.filter((step) => (session === "" || step.session === Number(session)) && tests[wanted](step));
  byId("track").style.height = `${shown.length * ROW_HEIGHT}px`;
  byId("about").textContent = (sessions[session] ?? (sessionCount === 1 ? Object.values(sessions)[0] : null))?.description ?? "";
  go(shown.includes(before) ? shown.indexOf(before) : shown.findIndex((step) => step.kind === "key" || wanted !== "all"));
}

for (const [number, session] of Object.entries(sessions)) {
  byId("sessions").append(new Option(`${number === "0" ? "" : number + ": "}${session.description}`, number));
}
byId("sessions").size = Math.min(6, sessionCount + 1);
for (const control of [byId("sessions"), byId("show")]) {
  control.onchange = applyFilter;
}
byId("timeline").onscroll = window.onresize = drawTimeline;

byId("step").onmouseover = (event) => {
  const field = /** @type {HTMLElement} */ (event.target).closest("[data-field]")?.getAttribute("data-field");
  document.querySelectorAll(".lit").forEach((element) => element.classList.remove("lit"));
  document.querySelectorAll(`[data-field="${field}"]`).forEach((element) => element.classList.add("lit"));
};

document.onkeydown = (event) => {
  const inList = event.target instanceof HTMLSelectElement;
  /** @type {Record<string, number>} */
  const moves = { ArrowRight: 1, ArrowLeft: -1, ...(inList ? {} : { ArrowDown: 1, ArrowUp: -1, End: shown.length, Home: -shown.length }) };
  if (event.key in moves && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    go(current + moves[event.key]);
  }
};

applyFilter();
