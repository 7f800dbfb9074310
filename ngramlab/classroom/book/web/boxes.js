// Brings each box.html to life. Whatever comes from Python is shown as text, and never as HTML.

const SECONDS_TO_CHECK = 8;
const SECONDS_TO_SCORE = 90;

class Box {
  // `earlier` has the boxes above this one, whose functions its code may call.
  constructor(place, python, earlier) {
    this.place = place;
    this.python = python;
    this.earlier = earlier;
    this.name = place.dataset.name;
    this.editor = new Editor(place, { onEdit: () => this.edited(), onCheck: () => this.check() });
    this.stub = this.editor.area.defaultValue;
    this.verdict = this.part(".ngramlab-verdict");
    this.scoreCell = document.querySelector(`[data-score-of="${this.name}"]`);
    this.scoreAwaited = this.scoreCell?.textContent;
    this.restore();
    if (IS_ON_DISK) this.sayHowToServe();
    else this.enable();
  }

  part(selector) {
    return this.place.querySelector(selector);
  }

  get answer() {
    return answerTo(this.place.dataset.lesson, this.name);
  }

  enable() {
    this.editor.area.readOnly = false;
    this.part("[data-check]").onclick = () => this.check();
    this.part("[data-reset]").onclick = () => {
      if (this.editor.code != this.stub && confirm("Erase your code in this box?")) this.editor.replaceAll(this.stub);
    };
    for (const button of this.place.querySelectorAll("[data-indent]")) {
      button.onpointerdown = (event) => event.preventDefault(); // or a phone would put its keyboard away
      button.onclick = () => this.editor.indent(+button.dataset.indent);
    }
    // Another tab may change this answer.
    addEventListener("storage", () => this.restore());
    addEventListener("pageshow", () => this.restore());
  }

  sayHowToServe() {
    const root = new URL("..", STATIC);
    const folder = decodeURIComponent(root.pathname).replace(/^\/(?=[A-Za-z]:)|\/$/g, "");
    const address = `http://localhost:8000/${location.pathname.slice(root.pathname.length)}`;
    this.part(".ngramlab-buttons").hidden = true;
    this.notice(
      "A browser cannot run Python in a page that was opened from disk. To do the exercises, run ",
      element("code", "", `python -m http.server --bind 127.0.0.1 --directory "${folder}"`),
      " and open ",
      Object.assign(element("a", "", address), { href: address }),
      ".",
    );
  }

  notice(...words) {
    this.part("[data-notice]").replaceChildren(...words);
    this.part("[data-notice]").hidden = !words.length;
  }

  restore() {
    this.editor.code = this.answer.code || this.stub;
    this.part(".ngramlab-done").hidden = !isSolved(this.answer);
  }

  save(changes) {
    const answer = { ...this.answer, ...changes };
    if (keep(answerKey(this.place.dataset.lesson, this.name), answer)) this.notice();
    else this.notice("This browser is not keeping your answers. Download them before you leave the page.");
    this.part(".ngramlab-done").hidden = !isSolved(answer);
    showProgress();
  }

  edited() {
    this.save({ code: this.editor.code == this.stub ? "" : this.editor.code });
    this.verdict.classList.add("ngramlab-outdated");
    // Python loads while the reader types. If that fails, Check tries again and says why.
    if (!this.python.isWanted) this.loadPython().catch(() => {});
  }

  async loadPython() {
    const loading = this.part(".ngramlab-loading");
    const [words, bar] = loading.children;
    const megabytes = (bytes) => (bytes / 1e6).toFixed(0);
    this.python.isWanted = true;
    this.python.onProgress = (loaded, total) => {
      words.textContent = loaded < total ? `Loading Python: ${megabytes(loaded)} of ${megabytes(total)} MB` : "Starting Python";
      if (loaded < total) bar.value = loaded / total;
      else bar.removeAttribute("value");
    };
    words.textContent = "Loading Python";
    loading.hidden = false;
    try {
      await this.python.load();
    } finally {
      loading.hidden = true;
    }
  }

  async check() {
    if (this.isBusy) {
      this.isDueAgain = this.editor.code != this.checked;
      return;
    }
    this.isBusy = this.place.dataset.busy = true;
    do {
      this.isDueAgain = false;
      this.checked = this.editor.code;
      this.show({ status: "not tried", message: "Checking…" });
      await this.python.inTurn(() => this.judge(this.checked));
    } while (this.isDueAgain);
    this.isBusy = false;
    delete this.place.dataset.busy;
  }

  async judge(code) {
    try {
      await this.loadPython();
    } catch (error) {
      const message = `Python could not be loaded (${error.message}). Your code is kept. Check your connection, and press Check again.`;
      return this.show({ status: "not tried", message });
    }
    const earlier = this.earlier.filter((box) => box.editor.code != box.answer.stopped).map((box) => box.editor.code);
    const reply = await this.ask(SECONDS_TO_CHECK, "check", this.name, code, earlier);
    const isRight = reply.status == "right";
    const passedBefore = this.answer.passed == code ? "" : this.answer.passed;
    this.save({ passed: isRight ? code : passedBefore, stopped: reply.isStopped ? code : "" });
    this.show(reply);
    if (isRight && this.scoreCell) await this.score();
  }

  async score() {
    const shown = element("pre", "", "Scoring your answer…");
    this.verdict.append(element("p", "", "On real data"), shown);
    const { message, notes } = await this.ask(SECONDS_TO_SCORE, "score", this.name);
    shown.textContent = this.scoreCell.textContent = notes ? `${message}\n${notes}` : message;
  }

  // Returns Python's reply, or one that says why there is none.
  async ask(seconds, ...request) {
    try {
      return await this.python.call(seconds, ...request);
    } catch (error) {
      const why =
        error instanceof Stopped
          ? `Stopped after ${seconds} seconds. Is there a loop that never ends?`
          : `Python stopped with an error: ${error.message}`;
      return { status: "wrong", message: `${why}\nYour code is kept.`, isStopped: true };
    }
  }

  show({ status, message, notes, line, printed, cases }) {
    const parts = [element("pre", "", message)];
    if (notes) parts.push(element("pre", "ngramlab-notes", notes));
    if (printed) parts.push(element("p", "", "Output"), element("pre", "", printed));
    if (cases?.length) {
      const items = cases.map((each) => element("li", "", each));
      parts.push(element("details", "", element("summary", "", "The check's cases"), element("ol", "", ...items)));
    }
    const isOutdated = this.editor.code != this.checked;
    this.verdict.dataset.status = status;
    this.verdict.classList.toggle("ngramlab-outdated", isOutdated);
    this.verdict.replaceChildren(...parts);
    this.editor.numberLines(isOutdated ? null : line);
    if (this.scoreCell) this.scoreCell.textContent = this.scoreAwaited;
  }
}

const places = document.querySelectorAll(".ngramlab-exercise");
const python = new Python(places[0]?.dataset.lesson);
const boxes = [];
for (const place of places) boxes.push(new Box(place, python, [...boxes]));
