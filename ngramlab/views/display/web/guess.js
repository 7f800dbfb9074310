// Hides a screen's pictures behind a question (see guess.py), then sets the answer beside the truth.
// A page that keeps its reader's guesses, as the book does, sets `ngramlabGuesses`. Its `get` returns
// what its `set` was given for a guess, or null.

class Guess {
  constructor(screen, onVeil) {
    this.screen = screen;
    this.onVeil = onVeil;
    this.card = make("div", { className: "ngramlab-guess", role: "group", ariaLabel: "Guess first", hidden: true });
    this.result = make("div", { className: "ngramlab-result", role: "status", tabIndex: -1, hidden: true });
    // JupyterLab would take Enter and the arrows as its own shortcuts.
    this.card.dataset.lmSuppressShortcuts = true;
    screen.append(this.card, this.result);
    // A question that comes onto the page shuts its commentary, which an earlier run may have opened.
    new ResizeObserver(() => this.card.hidden || this.commentary()?.removeAttribute("open")).observe(this.card);
  }

  // Asks a new question. One that has just been answered stays answered, and null asks nothing.
  ask(guess) {
    const key = guess && JSON.stringify(guess);
    const isNew = guess && key != this.key;
    if (isNew) {
      this.key = key;
      this.isAnswered = false;
      this.card.replaceChildren(
        make("p", {}, make("strong", {}, "Guess first. "), guess.question),
        make("div", {}, ...this.answers(guess)),
      );
      const kept = globalThis.ngramlabGuesses?.get(guess);
      if (kept) this.showResult(guess, kept.answer);
    }
    this.card.hidden = !guess || this.isAnswered;
    this.result.hidden = !guess || !this.isAnswered;
    this.screen.classList.toggle("ngramlab-veiled", !this.card.hidden);
    this.onVeil?.(!this.card.hidden);
  }

  answers(guess) {
    const button = (text, onclick, className = "") => make("button", { type: "button", onclick, className }, text);
    const skip = button("Skip", () => this.reveal(guess), "ngramlab-skip");
    if (guess.options.length)
      return [...guess.options.map((option) => button(option, () => this.reveal(guess, option))), skip];
    const [min, max] = guess.span;
    const slider = make("input", { type: "range", min, max, ariaLabel: "Your guess" });
    slider.value = (min + max) / 2;
    const readout = make("output", {}, written(guess, slider.value));
    slider.oninput = () => (readout.value = written(guess, slider.value));
    return [slider, readout, button("That is my guess", () => this.reveal(guess, +slider.value)), skip];
  }

  // `answer` is undefined if the reader skipped.
  reveal(guess, answer) {
    globalThis.ngramlabGuesses?.set(guess, { answer });
    this.showResult(guess, answer);
    this.ask(guess);
    this.result.focus({ preventScroll: true });
  }

  showResult(guess, answer) {
    const verdict = answer === guess.truth ? "That is right." : `The answer is ${written(guess, guess.truth)}.`;
    const parts = [make("strong", {}, verdict)];
    if (answer !== undefined) {
      parts.unshift(make("span", { className: "ngramlab-yours" }, `You guessed ${written(guess, answer)}.`), " ");
      if (!guess.options.length) parts.push(numberLine(guess, answer));
    }
    this.result.replaceChildren(make("small", {}, guess.question), ...parts);
    this.commentary()?.setAttribute("open", "");
    this.isAnswered = true;
  }

  // Returns the lesson's fold in what follows this cell: in Jupyter that is a cell, and in the book the fold itself.
  commentary() {
    const next = this.screen.closest(".jp-Cell, .cell")?.nextElementSibling;
    return next?.matches("details.after-guess") ? next : next?.querySelector("details.after-guess");
  }
}

function written(guess, value) {
  return guess.options.length ? `“${value}”` : `${value}${guess.unit}`;
}

function numberLine({ span: [low, high], truth }, answer) {
  const mark = (value, name) => {
    const share = (Math.min(Math.max(value, low), high) - low) / (high - low);
    return make("span", { className: `ngramlab-mark-${name}`, title: name, style: `left:${100 * share}%` });
  };
  return make("span", { className: "ngramlab-line" }, mark(answer, "guess"), mark(truth, "truth"));
}
