// Shows one pair of screens at a time. Without it, the page lists them all.
const items = [...document.querySelectorAll("li")];
const byId = (id) => document.getElementById(id);
let current = 0;

function show(index) {
  current = Math.max(0, Math.min(index, items.length - 1));
  const item = items[current];
  const section = item.closest("section");
  const marks = section.querySelectorAll(`[data-numbers~="${item.value}"]`);
  document.querySelectorAll(".chosen").forEach((element) => element.classList.remove("chosen"));
  [item, section, ...marks].forEach((element) => element.classList.add("chosen"));
  byId("position").textContent = `${current + 1} of ${items.length}`;
  item.scrollIntoView({ block: "nearest" });
}

function go(index) {
  show(index);
  history.replaceState(null, "", `#${items[current].id}`);
}

function onKey(event) {
  const forward = current + 1;
  const back = current - 1;
  const index = {
    ArrowRight: forward, ArrowDown: forward, n: forward, j: forward,
    ArrowLeft: back, ArrowUp: back, p: back, k: back,
    Home: 0, End: items.length - 1,
  }[event.key];
  if (index === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  go(index);
}

function onClick(event) {
  if (event.target.closest("a")) return;
  const number = event.target.closest("li")?.value ?? event.target.dataset.numbers?.split(" ")[0];
  if (number) go(number - 1);
}

if (items.length > 0) {
  const showLinked = () => show(items.findIndex((item) => `#${item.id}` === location.hash));
  document.body.classList.add("stepping");
  byId("stepper").hidden = false;
  byId("previous").onclick = () => go(current - 1);
  byId("next").onclick = () => go(current + 1);
  document.addEventListener("keydown", onKey);
  document.addEventListener("click", onClick);
  addEventListener("hashchange", showLinked);
  showLinked();
}
