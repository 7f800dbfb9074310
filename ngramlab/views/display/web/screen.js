// Shows frames (see frames.py), in a notebook and in the book alike.
// It knows no method: every number comes from Python.

const CHARTS_KEPT = 6;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Returns a Response that holds the contents of some gzipped bytes.
function unpack(bytes) {
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

function records([header, ...rows]) {
  return rows.map((row) => Object.fromEntries(header.map((name, i) => [name, row[i]])));
}

function changedEntries(now, before) {
  return Object.entries(now).filter(([name, value]) => JSON.stringify(value) != JSON.stringify(before[name]));
}

// One picture. It compiles each skeleton once, and afterwards only swaps the values.
class Picture {
  constructor(pick) {
    this.pick = pick;
    this.element = make("div", { className: "ngramlab-picture" });
    this.charts = new Map(); // By skeleton, with the most recently used last.
    // The picture keeps its greatest height, or the page below would jump as a control moves.
    this.tallest = 0;
    this.sizes = new ResizeObserver(([seen]) => this.keepHeight(Math.max(this.tallest, seen.contentRect.height)));
  }

  keepHeight(height) {
    this.tallest = height;
    this.element.style.minHeight = `${height}px`;
  }

  async show(frame) {
    const drawn = await this.draw(frame).catch((error) =>
      make("div", { className: "ngramlab-fault" }, `This could not be drawn: ${error}`),
    );
    if (drawn.parentNode != this.element) this.element.replaceChildren(drawn);
    Object.assign(this.element.dataset, { title: frame.title ?? "", subtitle: frame.subtitle ?? "" });
    this.sizes.disconnect();
    this.sizes.observe(drawn);
    if (frame.html === "") this.keepHeight(0);
  }

  async draw(frame) {
    if ("html" in frame)
      return make("div", { className: "jp-RenderedHTMLCommon ngramlab-html", innerHTML: frame.html });
    let chart = this.charts.get(frame.skeleton);
    if (chart) await this.refill(chart.view, chart.frame, frame);
    else chart = await this.build(frame);
    chart.frame = frame;
    chart.element.ariaLabel = frame.description;
    this.charts.delete(frame.skeleton);
    this.charts.set(frame.skeleton, chart);
    for (const [skeleton, old] of [...this.charts].slice(0, -CHARTS_KEPT)) {
      old.view.finalize();
      this.charts.delete(skeleton);
    }
    return chart.element;
  }

  async build(frame) {
    const { skeleton, signals, tables } = frame;
    const spec = JSON.parse(skeleton);
    const params = Object.entries(signals).map(([name, value]) => ({ name, value }));
    spec.params = [...(spec.params ?? []), ...params];
    spec.datasets = Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, records(table)]));
    const element = make("div", { role: "img" });
    const options = { actions: false, renderer: "svg", config: { aria: false } };
    await globalThis.ngramlabVegaLoaded;
    const { view } = await ngramlabVegaEmbed(element, spec, options);
    // A box of a sketch may set controls, when it is clicked or dragged across. A finger has to tap it,
    // because one that lands and moves is scrolling.
    const press = (item) => {
      if (!item?.datum?.sets) return;
      element.style.userSelect = "none"; // or a drag would select the labels
      this.pick(Object.fromEntries(new URLSearchParams(item.datum.sets)));
    };
    for (const kind of ["pointerdown", "pointermove"])
      view.addEventListener(kind, (event, item) => event.pointerType != "touch" && event.buttons == 1 && press(item));
    view.addEventListener("pointerup", (event, item) => event.pointerType == "touch" && press(item));
    // The first refill is slow, so the reader should not be the one to wait for it.
    if (!this.charts.size) await this.refill(view, { signals, tables: {} }, frame);
    return { element, view };
  }

  async refill(view, old, frame) {
    for (const [name, value] of changedEntries(frame.signals, old.signals)) view.signal(name, value);
    for (const [name, table] of changedEntries(frame.tables, old.tables)) view.data(name, records(table));
    await view.resize().runAsync();
  }
}

// An explorer's pictures, behind its guess. `pick` is told the settings that a click asks for,
// and `onVeil`, if it is given, whether the guess hides the pictures.
class Screen {
  constructor(parent, pick, onVeil) {
    this.pick = pick;
    this.element = make("div", { className: "ngramlab-screen mathjax_ignore" });
    this.guess = new Guess(this.element, onVeil);
    this.pictures = [];
    this.shown = 0;
    parent.append(this.element);
  }

  // Frames that arrive while others are being drawn replace any that are waiting.
  async show(frames, guess) {
    this.waiting = { frames, guess };
    if (this.busy) return;
    this.busy = true;
    while (this.waiting) {
      const next = this.waiting;
      this.waiting = null;
      this.guess.ask(next.guess);
      for (const [i, frame] of next.frames.entries()) await this.picture(i).show(frame);
      this.element.dataset.shown = ++this.shown;
    }
    this.busy = false;
  }

  picture(i) {
    if (!this.pictures[i]) {
      this.pictures[i] = new Picture(this.pick);
      this.element.append(this.pictures[i].element);
    }
    return this.pictures[i];
  }

  close() {
    for (const picture of this.pictures) picture.charts.forEach((chart) => chart.view.finalize());
  }
}
