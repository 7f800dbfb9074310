// Lets a reader with no pointer, or who cannot see, use a chart in the book.

const MOST_LABELS = 80; // The most words and figures of a chart that are read out after its description.
const KEYS_HINT = "The arrow keys move between its parts.";

// Brings up to date what a screen reader says of each chart in `place`, and lets the keys walk over its parts.
function describeCharts(place) {
  for (const chart of place.querySelectorAll(".ngramlab-picture > .vega-embed")) {
    const written = [...chart.querySelectorAll(".role-title-subtitle :is(tspan, text:not(:has(tspan))), .role-mark > text")];
    const labels = written.map((text) => text.textContent).filter(Boolean).slice(0, MOST_LABELS);
    // On a slide, the arrows belong to the deck.
    const hasParts = !place.closest(".reveal") && partsOf(chart).length > 0;
    chart.ariaDescription = [hasParts ? KEYS_HINT : "", labels.join("; ")].join(" ").trim();
    chart.role = hasParts ? "application" : "img";
    chart.ariaRoleDescription = "chart";
    if (hasParts) Object.assign(chart, { tabIndex: 0, onkeydown: walk, onblur: () => pointAt(chart, null) });
  }
}

// Returns the marks that say something when they are pointed at. Vega keeps each one's item in __data__.
function partsOf(chart) {
  return [...chart.querySelectorAll(".role-mark > *")].filter((mark) => mark.__data__?.tooltip);
}

function middleOf(mark) {
  const { x, y, width, height } = mark.getBoundingClientRect();
  return { x: x + width / 2, y: y + height / 2 };
}

// Left and Right visit every part in turn. Up and Down go to the nearest one in that direction.
function walk(event) {
  const chart = event.currentTarget;
  const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (event.key == "Escape") pointAt(chart, null);
  if (!(across || down) || event.altKey || event.metaKey) return;
  event.preventDefault();
  const parts = partsOf(chart).map((mark) => ({ mark, ...middleOf(mark) }));
  parts.sort((one, other) => Math.round(one.y - other.y) || one.x - other.x);
  const at = parts.findIndex(({ mark }) => mark == chart.pointedAt);
  if (at < 0) return pointAt(chart, parts[0]?.mark);
  if (across) return pointAt(chart, parts.at((at + across) % parts.length).mark);
  const distance = ({ x, y }) => Math.hypot(x - parts[at].x, y - parts[at].y);
  const beyond = parts.filter(({ y }) => (y - parts[at].y) * down > 1);
  const [nearest = parts[at]] = beyond.sort((one, other) => distance(one) - distance(other));
  pointAt(chart, nearest.mark);
}

// Does what a pointer over a mark would do, and says its tooltip aloud. With no mark, the pointer leaves.
function pointAt(chart, mark) {
  const send = (target, kind) => {
    const { x, y } = middleOf(target);
    for (const device of ["pointer", "mouse"])
      target.dispatchEvent(new PointerEvent(device + kind, { bubbles: true, clientX: x, clientY: y }));
  };
  if (chart.pointedAt) {
    chart.pointedAt.style.outline = "";
    send(chart.pointedAt, "out");
  }
  chart.pointedAt = mark;
  if (!mark) return;
  mark.style.outline = "3px solid #e69f00";
  send(mark, "over");
  send(mark, "move");
  const tip = mark.__data__.tooltip;
  const words = typeof tip == "object" ? Object.entries(tip).map((entry) => entry.join(": ")).join(", ") : tip;
  // Another panel may follow the pointer, and its new labels are read out too.
  const labels = () => [...chart.querySelectorAll(".role-axis-label > text")].map((text) => text.textContent);
  const before = new Set(labels());
  setTimeout(() => say(chart, [words, ...labels().filter((label) => !before.has(label))].join("; ")), 100);
}

function say(part, words) {
  part.closest(".ngramlab-explorer").querySelector(".ngramlab-spoken").textContent = words;
}
