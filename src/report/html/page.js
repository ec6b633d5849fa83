// Keeps track of which steps are shown and which is open, and answers the user.

/** @type {Step[]} */
let shown = [];
/** @type {(Step | number)[]} */
let timelineRows = [];
/** @type {Step | undefined} */
let current;
/** @type {ReturnType<typeof searcher> | null} */
let search = null;

/** @type {Record<string, (step: Step) => boolean>} */
const CHOICES = {
  all: () => true,
  notable: (step) => concernOf(step) !== null,
  keys: (step) => step.kind === "key",
  mapfail: (step) => step.mapfail,
  slow: isSlow,
  findings: (step) => step.findings.length > 0,
};

function revealCurrent() {
  const [timeline, top] = [byId("timeline"), (current ? timelineRows.indexOf(current) : 0) * ROW_HEIGHT];
  drawTimeline(timelineRows, current);
  if (top < timeline.scrollTop + ROW_HEIGHT) timeline.scrollTop = top - ROW_HEIGHT;
  else timeline.scrollTop = Math.max(timeline.scrollTop, top + 2 * ROW_HEIGHT - timeline.clientHeight);
  drawTimeline(timelineRows, current);
}

/**
 * @param {Step | undefined} step
 * @param {number} [part] By default the first that the search finds, or else the first.
 */
function openStep(step, part) {
  current = step;
  byId("step").hidden = !step;
  byId("nothing").hidden = Boolean(step);
  byId("position").textContent = step ? `${shown.indexOf(step) + 1} of ${shown.length}` : "no steps";
  if (step) drawStep(step, part ?? Math.max(0, search ? step.parts.findIndex(search.inPart) : 0), search?.holds ?? (() => false));
  revealCurrent();
}

/**
 * Keeps the address a link to what is open, and leaves the browser's history alone.
 * @param {Step | undefined} step
 */
function moveTo(step) {
  openStep(step);
  if (step) history.replaceState(null, "", `#${step.anchor}`);
}

/** @param {number} count */
function move(count) {
  if (current) moveTo(shown[Math.max(0, Math.min(shown.length - 1, shown.indexOf(current) + count))]);
}

function chooseSteps() {
  const wanted = simplified(byId("search").value.trim());
  search = wanted ? searcher(wanted) : null;
  shown = steps.filter(CHOICES[byId("show").value]).filter(search?.inStep ?? CHOICES.all);
  timelineRows = shown.flatMap((step, at) => (step.session === shown[at - 1]?.session ? [step] : [step.session, step]));
}

/** @param {boolean} isOpen On a narrow screen, the timeline takes the place of the step. */
function unfold(isOpen) {
  document.body.classList.toggle("unfolded", isOpen);
  byId("fold").setAttribute("aria-expanded", String(isOpen));
  revealCurrent();
}

/** @param {string} hash The end of a link. Without a step of that name, the worst step opens. */
function follow(hash) {
  const worst = notable[0]?.step ?? steps.find(CHOICES.keys) ?? steps[0];
  const [step, part] = anchors.get(hash.slice(1)) ?? [worst, 0];
  if (!shown.includes(step)) {
    [byId("search").value, byId("show").value] = ["", "all"];
    chooseSteps();
  }
  unfold(false);
  openStep(step, part || (step === current ? 0 : undefined));
}

byId("search").oninput = byId("show").onchange = () => {
  chooseSteps();
  moveTo(current && shown.includes(current) ? current : shown[0]);
};
byId("previous").onclick = () => move(-1);
byId("next").onclick = () => move(1);
byId("fold").onclick = () => unfold(!document.body.classList.contains("unfolded"));
byId("timeline").onscroll = window.onresize = () => drawTimeline(timelineRows, current);
window.onhashchange = () => follow(location.hash);
// A link to the address that is already open causes no change of it.
document.onclick = (event) => {
  const hash = /** @type {HTMLElement} */ (event.target).closest("a")?.getAttribute("href");
  if (hash === location.hash) follow(hash);
};
byId("step").onmouseover = (event) => {
  const field = /** @type {HTMLElement} */ (event.target).closest("[data-field]")?.getAttribute("data-field");
  document.querySelectorAll(".lit").forEach((element) => element.classList.remove("lit"));
  document.querySelectorAll(`[data-field="${field}"]`).forEach((element) => element.classList.add("lit"));
};
document.onkeydown = (event) => {
  const upAndDown = { ArrowDown: 1, ArrowUp: -1 };
  const sideways = { ArrowRight: 1, ArrowLeft: -1 };
  const isTyping = event.target === byId("search");
  /** @type {Record<string, number>} */
  const moves = isTyping ? { ...upAndDown, Enter: event.shiftKey ? -1 : 1 }
    : event.target === byId("show") ? sideways
    : { ...upAndDown, ...sideways, End: shown.length, Home: -shown.length };
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key in moves) move(moves[event.key]);
  else if (event.key === "/" && !isTyping) byId("search").focus();
  else return;
  event.preventDefault();
};

drawNotable();
drawChart();
chooseSteps();
follow(location.hash);
