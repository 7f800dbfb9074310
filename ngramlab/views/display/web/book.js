// The book's controls: each setting looks up frames that Python drew when the book was built.
// It follows screen.js, guess.js, narrow.js and no_pointer.js in one script.

const PLAY_INTERVAL = 700; // Milliseconds.

// Each kind of control returns its elements, and tells `move` the number of the chosen setting.
// Its `set`, if it has one, takes the name of a setting or a number near one.
const CONTROLS = {
  again({ label, names, start }, move) {
    let turn = start;
    const onclick = () => {
      turn = (turn + 1) % names.length;
      move(turn);
    };
    return { elements: [make("button", { type: "button", onclick }, label)] };
  },

  list({ label, names, start }, move) {
    const list = make("select", {}, ...names.map((name) => make("option", {}, name)));
    list.selectedIndex = start;
    list.onchange = () => move(list.selectedIndex);
    const set = (name) => {
      list.value = name;
      list.onchange();
    };
    return { elements: [make("label", {}, label, list)], set };
  },

  slider({ label, names, start }, move) {
    const slider = make("input", { type: "range", min: 0, max: names.length - 1, value: start });
    Object.assign(slider, { ariaLabel: label, ariaValueText: names[start] });
    const readout = make("output", { ariaHidden: true }, names[start]);
    const go = (to) => {
      slider.value = to;
      slider.ariaValueText = names[to];
      readout.value = names[to];
      move(to);
    };
    slider.oninput = () => go(+slider.value);
    const set = (name) => {
      const gaps = names.map((each) => Math.abs(each.replaceAll(",", "") - name));
      go(names.includes(name) ? names.indexOf(name) : gaps.indexOf(Math.min(...gaps)));
    };
    return { elements: [make("label", {}, label, make("span", {}, slider, readout))], set, slider, go };
  },

  steps(described, move) {
    const { elements, set, slider, go } = CONTROLS.slider(described, move);
    const step = () => go((+slider.value + 1) % described.names.length);
    let timer = null;
    const pause = () => {
      clearInterval(timer);
      timer = null;
      play.textContent = "Play";
    };
    const run = () => {
      play.textContent = "Pause";
      timer = setInterval(() => {
        step();
        if (slider.value == slider.max) pause();
      }, PLAY_INTERVAL);
    };
    const play = make("button", { type: "button", onclick: () => (timer ? pause() : run()) }, "Play");
    return { elements: [...elements, play, make("button", { type: "button", onclick: step }, "Step")], set };
  },
};

async function bringToLife(place) {
  const bytes = Uint8Array.from(atob(place.dataset.frames), (letter) => letter.charCodeAt(0));
  const { controls, frames, guesses, pool, note } = await unpack(bytes).json();
  const chosen = controls.map((each) => each.start);
  const setters = {};
  const pick = (settings) => Object.entries(settings).forEach(([name, value]) => setters[name]?.(value));

  const panel = make("div", { className: "ngramlab-controls" });
  const pictures = make("div");
  const screen = new Screen(pictures, pick);
  const whole = (parts) => Object.fromEntries(Object.entries(parts).map(([key, i]) => [key, pool[i]]));
  const narrowWidth = () => (place.clientWidth < NARROW && !place.closest(".reveal") ? place.clientWidth : 0);
  let width = narrowWidth();
  const show = async () => {
    const setting = controls.reduce((index, each, i) => index * each.names.length + chosen[i], 0);
    const isAskedElsewhere = place.closest("[data-no-guess]"); // as on a slide of its own
    const only = place.closest("[data-only-picture]")?.dataset.onlyPicture; // as on a slide too
    const wanted = only ? frames[setting].slice(only - 1, only) : frames[setting];
    const shown = wanted.map(whole).map((frame) => describedFor(frame, controls, chosen));
    const laidOut = width ? shown.map((frame) => narrowed(frame, width)) : shown;
    await screen.show(laidOut, isAskedElsewhere ? null : pool[guesses[setting]]);
    describeCharts(place);
  };
  for (const [i, described] of controls.entries()) {
    const control = CONTROLS[described.kind](described, async (to) => {
      for (const { name, names, start } of controls) if (described.resets.includes(name)) setters[name](names[start]);
      chosen[i] = to;
      await show();
      const charts = [...place.querySelectorAll(".vega-embed")].filter((chart) => chart.checkVisibility());
      say(place, charts.map((chart) => chart.ariaLabel).join(" "));
    });
    if (described.names.length > 1 || described.kind != "slider") panel.append(...control.elements);
    setters[described.name] = control.set;
  }
  if (note) panel.append(make("p", { className: "ngramlab-note" }, note));
  place.classList.add("ngramlab-explorer");
  place.style.minHeight = `${place.clientHeight}px`; // The space stays reserved until the picture fills it.
  place.replaceChildren(make("span", { className: "ngramlab-spoken", ariaLive: "polite" }), pictures);
  if (controls.length) place.prepend(panel);
  await show();
  place.style.minHeight = "";
  addEventListener("resize", () => {
    if (width == narrowWidth()) return;
    width = narrowWidth();
    for (const picture of screen.pictures) picture.keepHeight(0);
    show();
  });
}

// Returns a frame whose description ends with the settings that it was drawn for.
function describedFor(frame, controls, chosen) {
  if (!frame.description || !controls.length) return frame;
  const settings = controls.map(({ kind, label, names }, i) =>
    kind == "again" ? `draw ${chosen[i] + 1}` : `${label}: ${names[chosen[i]]}`,
  );
  return { ...frame, description: `${frame.description}. Shown for ${settings.join("; ")}.` };
}

// A finger that lands on a slider may move it before the browser knows that it means to scroll.
function undoScrollsOverSliders() {
  let touched = null;
  addEventListener("pointerdown", ({ target }) => {
    touched = target.matches?.("[data-frames] [type=range]") && { slider: target, value: target.value };
  });
  addEventListener("pointercancel", () => {
    if (!touched || touched.slider.value == touched.value) return;
    touched.slider.value = touched.value;
    touched.slider.dispatchEvent(new Event("input"));
  });
}

// Reserved space is not exact, and formulas change size too. So the section that a link led to is
// held in its place while the page is drawn, until the reader does something.
function holdLinkedSection() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!target || performance.getEntriesByType("navigation")[0]?.type != "navigate") return;
  const sizes = new ResizeObserver(() => target.scrollIntoView({ behavior: "instant" }));
  sizes.observe(document.querySelector("article") ?? document.body);
  for (const kind of ["wheel", "pointerdown", "keydown", "hashchange"])
    addEventListener(kind, () => sizes.disconnect(), { once: true, capture: true });
}

addEventListener("DOMContentLoaded", async () => {
  undoScrollsOverSliders();
  holdLinkedSection();
  for (const place of document.querySelectorAll("[data-frames]")) await bringToLife(place);
});
