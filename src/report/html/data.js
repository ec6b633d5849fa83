// The data of the page, and what is worked out from it. A row that several steps have in common
// stands once in the pool, and an Id is its place there.

/**
 * @typedef {number} Id
 * @typedef {[label: string, text: string]} Remark
 * @typedef {[code: string, message: string]} Finding
 * @typedef {[subject: string, result: string, tone: string, reason: string, grounds: string,
 *   notes: string[], details: Remark[]]} Verdict
 * @typedef {[text: string, runs: [length: number, classes: string, field: number | null][]]} ScreenRow
 * @typedef {[cells: string[], field: number | null, isFolded?: boolean]} TableRow
 * @typedef {[cells: string[], field: number | null, length: number]} Piece
 * @typedef {{record: number | null, place: string, title: Id, columns: number, screen: Id,
 *   fields: Id, other_fields: Id, pieces: Id}} Part
 * @typedef {{session: number, kind: "key" | "host" | "other", time: number | null, summary: Id,
 *   micros: number | null, wait: string | null, problem: string | null, mapfail: boolean,
 *   verdicts: Id[], remarks: [Id[], Id[]], findings: Id[], parts: Part[], anchor: string}} Step
 */

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
/** @param {string} id */
const dataOf = (id) => JSON.parse(byId(id).textContent ?? "[]");

/** @type {any[]} */
const pool = dataOf("pool-data");
/** @type {Map<number, string>} */
const sessions = new Map(dataOf("session-data"));
/** @type {Step[]} By session, and in time within each. */
const steps = dataOf("step-data").sort((/** @type {Step} */ a, /** @type {Step} */ b) => a.session - b.session);

/** @param {Id[]} ids */
const rowsOf = (ids) => ids.map((id) => pool[id]);

/** @type {Map<string, [Step, number]>} A step and one of its parts, by the end of its link. */
const anchors = new Map();
steps.forEach((step, at) => {
  const record = step.parts[0].record;
  step.anchor = record === null ? `s${step.session}-n${at + 1}` : `s${step.session}-r${record}`;
  step.parts.forEach((part, index) => anchors.set(index ? `s${step.session}-r${part.record}` : step.anchor, [step, index]));
});

/** @param {Step} step */
const isSlow = (step) => (step.micros ?? 0) > SLOW_MICROS;
/** @param {Step} step */
const nameOf = (step) => (step.kind === "key" ? pool[step.parts[0].title].split(",")[0] : pool[step.parts[0].title]);
/**
 * @param {Step} step
 * @param {number} start
 * @param {number} end
 */
const timeOf = (step, start, end) => (step.time === null ? "" : new Date(step.time).toISOString().slice(start, end).replace("T", " "));

/**
 * Why a step is worth a look: a rank, the worst first, and a few words. Null if it is not.
 * @param {Step} step
 * @returns {[number, string] | null}
 */
function concernOf(step) {
  /** @type {string[]} */
  const codes = rowsOf(step.findings).map(([code]) => code);
  /** @type {Verdict[]} */
  const verdicts = rowsOf(step.verdicts);
  const worst = ["abend", "no-answer", "keyboard-locked"].findIndex((code) => codes.includes(code));
  const failure = verdicts.find(([, , tone]) => tone === "bad");
  if (worst >= 0) return [worst, step.problem ?? codes[0]];
  if (isSlow(step)) return [3, "slow"];
  if (codes.length) return [4, codes[0]];
  if (failure) return [5, failure[1]];
  return verdicts.some(([, , , , , notes]) => notes.length) ? [6, "note"] : null;
}

/** @type {Set<string>} */
const listedNotes = new Set();
/** @param {Step} step Whether it is the first to have its notes, for its map. */
function hasNewNote(step) {
  const before = listedNotes.size;
  /** @type {Verdict[]} */
  const verdicts = rowsOf(step.verdicts);
  // The note on empty fields names other fields from key to key.
  const kindOf = (/** @type {string} */ note) => (note.includes("looks erased") ? "empty" : note);
  verdicts.forEach(([subject, , , , , notes]) => notes.forEach((note) => listedNotes.add(subject + kindOf(note))));
  return listedNotes.size > before;
}

/** The steps that are worth a look, the worst first. */
const notable = steps
  .flatMap((step) => {
    const concern = concernOf(step);
    return concern && (concern[0] < 6 || hasNewNote(step)) ? [{ step, rank: concern[0], words: concern[1] }] : [];
  })
  .sort((a, b) => a.rank - b.rank || (a.rank === 3 ? (b.step.micros ?? 0) - (a.step.micros ?? 0) : 0));

/** @param {string} text */
const simplified = (text) => text.toLowerCase().replace(/\s+/g, " ");

/**
 * Tests for some text, in any case. Each row of the pool is searched only once.
 * @param {string} wanted
 */
function searcher(wanted) {
  /** @type {Map<Id, boolean>} */
  const known = new Map();
  /** @type {(value: any) => boolean} */
  const holds = (value) => (typeof value === "string" ? simplified(value).includes(wanted) : Array.isArray(value) && value.some(holds));
  /** @type {(id: Id, test: (value: any) => boolean) => boolean} */
  const once = (id, test) => known.get(id) ?? Boolean(known.set(id, test(pool[id])).get(id));
  /** @param {Id} id The text of a screen or table row comes first, and the rest is for drawing it. */
  const inList = (id) => once(id, (rows) => rows.some((/** @type {Id} */ row) => once(row, ([text]) => holds(text))));
  /** @param {Id} id */
  const inVerdict = (id) => once(id, ([subject, result, , ...rest]) => holds([subject, result, rest]));
  /** @param {Part} part */
  const inPart = (part) => once(part.title, holds) || holds(part.place) || [part.screen, part.fields, part.pieces].some(inList);
  /** @param {Step} step */
  const inStep = (step) =>
    holds([sessions.get(step.session), step.problem, timeOf(step, 0, 23)]) ||
    [step.summary, ...step.remarks.flat(), ...step.findings].some((id) => once(id, holds)) ||
    step.verdicts.some(inVerdict) ||
    step.parts.some(inPart);
  return { holds, inPart, inStep };
}
