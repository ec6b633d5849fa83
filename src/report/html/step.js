// Draws one step: its verdict and answer, and one of its records.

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
 * @param {string} id
 * @param {HTMLElement[]} children
 */
function refill(id, children) {
  byId(id).replaceChildren();
  children.forEach((child) => byId(id).append(child));
}

/**
 * @param {HTMLElement} element
 * @param {number | null} field
 */
function ofField(element, field) {
  if (field !== null) element.dataset.field = String(field);
  return element;
}

/** @param {Remark} remark */
const remarkLine = ([label, text]) => make("p", "", make("span", "faint", label && `${label}: `), text);

/** @param {HTMLElement[]} lines */
const card = (lines) => (lines.length ? [make("div", "card", ...lines)] : []);

/** @param {Verdict} verdict */
function verdictCard([subject, result, tone, reason, grounds, notes, details]) {
  /** @param {Remark} detail */
  const line = ([label, text]) => make("p", "", make("span", "faint", label && `${label}: `), make("code", "", text));
  /** @param {Remark} detail */
  const isBuffer = ([, text]) => /\d bytes?\b/.test(text);
  const buffers = details.filter(isBuffer);
  return make("div", "card",
    make("p", "verdict", `${subject}: `, make("span", tone, result)),
    make("p", "", `${reason} `, make("span", "faint", `[${grounds}]`)),
    ...notes.map((note) => make("p", "note", make("span", "warn", "Note: "), note)),
    ...details.filter((detail) => !isBuffer(detail)).map(line),
    ...(buffers.length ? [make("details", "", make("summary", "faint", "Whole buffers"), ...buffers.map(line))] : []));
}

/** @param {Step} step */
function answerLines(step) {
  /** @param {Finding} finding */
  const findingLine = ([code, message]) => make("p", "finding", make("span", "warn", `Finding ${code}: `), message);
  const [summary, wait] = [pool[step.summary], step.wait ? `after ${step.wait}` : ""];
  const outcome = step.problem ? make("span", "bad", step.problem) : "Answered";
  const hasAnswer = step.kind === "key" && (step.wait || step.problem || summary);
  return [
    ...(hasAnswer ? [make("p", "verdict", outcome, " ", make("span", isSlow(step) ? "warn" : "", wait))] : []),
    ...rowsOf(step.findings).map(findingLine),
    ...(summary ? [make("p", "", make("code", "", summary))] : []),
    ...rowsOf(step.remarks[1]).map(remarkLine),
  ];
}

/**
 * @param {string} id
 * @param {string[]} header
 * @param {TableRow[]} rows
 * @param {(text: any) => boolean} isFound
 */
function drawTable(id, header, rows, isFound) {
  const names = header.slice(0, rows.reduce((most, [cells]) => Math.max(most, cells.length), 0));
  byId(`${id}-part`).hidden = rows.length === 0;
  /** @param {TableRow} row */
  const line = ([cells, field]) =>
    ofField(make("tr", "", ...names.map((_, at) => make("td", isFound(cells[at]) ? "found" : "", cells[at] ?? ""))), field);
  refill(id, [make("tr", "", ...names.map((name) => make("th", "", name))), ...rows.map(line)]);
}

/**
 * The fields that did not change are folded away, unless the search finds them.
 * @param {Part} part
 * @param {(text: any) => boolean} isFound
 */
function drawFields(part, isFound) {
  /** @type {TableRow[]} */
  const all = rowsOf(pool[part.fields]);
  const showsAll = byId("all-fields").checked;
  const rows = all.filter(([cells, , isFolded]) => showsAll || !isFolded || isFound(cells));
  drawTable("fields", ["Field", "State", "Before", "After", "L", "F", "I", "I (hex)"], rows, isFound);
  byId("fields-part").hidden = all.length === 0;
  byId("folded").hidden = !all.some(([, , isFolded]) => isFolded);
  byId("other-fields").textContent = showsAll ? "" : pool[part.other_fields];
  byId("all-fields").onchange = () => drawFields(part, isFound);
}

/**
 * @param {Part} part
 * @param {(text: any) => boolean} isFound
 */
function drawPart(part, isFound) {
  /** @type {ScreenRow[]} */
  const rows = rowsOf(pool[part.screen]);
  byId("screen-part").hidden = rows.length === 0;
  byId("screen-part").style.setProperty("--columns", String(part.columns));
  refill("screen", rows.map(([text, runs]) => {
    let end = 0;
    const spans = runs.map(([length, classes, field]) => ofField(make("span", classes, text.slice(end, (end += length))), field));
    return make("div", isFound(text) ? "found" : "", ...spans);
  }));
  drawFields(part, isFound);
  let offset = 0;
  /** @type {(piece: Piece) => TableRow} */
  const withOffset = ([cells, field, length]) => [[String((offset += length) - length), ...cells], field];
  drawTable("pieces", ["Offset", "Bytes", "Order", "Meaning"], rowsOf(pool[part.pieces]).map(withOffset), isFound);
}

/**
 * @param {Step} step
 * @param {number} chosen Which of its parts to draw.
 * @param {(text: any) => boolean} isFound
 */
function drawStep(step, chosen, isFound) {
  const first = step.parts[0];
  const where = [step.session && `session ${step.session}`, first.record && `record ${first.record}`, first.place, timeOf(step, 0, 23)];
  byId("title").textContent = pool[first.title];
  byId("link").textContent = where.filter(Boolean).join(" · ") || "link";
  byId("link").setAttribute("href", `#${step.anchor}`);
  byId("about").textContent = sessions.get(step.session) ?? "";
  refill("verdicts", [...rowsOf(step.verdicts).map(verdictCard), ...card(rowsOf(step.remarks[0]).map(remarkLine))]);
  refill("answer", card(answerLines(step)));
  byId("tabs").hidden = step.parts.length === 1;
  refill("tabs", step.parts.map((part, at) => {
    const tab = make("a", "", at ? `#${part.record} host: ${pool[part.title]}` : `#${part.record} as the operator left it`);
    tab.setAttribute("href", `#s${step.session}-r${part.record}`);
    tab.setAttribute("role", "tab");
    tab.setAttribute("aria-selected", String(at === chosen));
    return tab;
  }));
  byId("legend").hidden = step.kind !== "key" || chosen > 0;
  drawPart(step.parts[chosen], isFound);
}
