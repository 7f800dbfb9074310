// The reader's work: it is kept in the browser, shown in the contents, and downloaded as notebooks.
// Nothing in a key depends on the edition, so a new edition at the same site finds the same work.

const PREFIX = "ngramlab:";
const unsaved = new Map(); // What the browser would not keep lasts as long as the page.

function recall(key) {
  try {
    return unsaved.get(key) ?? JSON.parse(localStorage.getItem(PREFIX + key));
  } catch {
    return null;
  }
}

// Returns whether the browser has kept the value.
function keep(key, value) {
  try {
    localStorage.setItem(PREFIX + key, JSON.stringify(value));
    unsaved.delete(key);
    return true;
  } catch {
    unsaved.set(key, value);
    return false;
  }
}

// An answer has its `code`, the last code that `passed`, and the last that had to be `stopped`.
const answerKey = (lesson, name) => `answer:${lesson}:${name}`;
const answerTo = (lesson, name) => recall(answerKey(lesson, name)) ?? {};
const isSolved = (answer) => Boolean(answer.code) && answer.code === answer.passed;
const lessonOf = (address) => new URL(address).pathname.match(/notebooks\/(\w+)(\.html)?$/)?.[1];

// A guess is asked again if its question or its options have changed.
const guessKey = ({ question, options, subject }) =>
  `guess:${lessonOf(location.href)}:${JSON.stringify([question, options, subject])}`;
globalThis.ngramlabGuesses = {
  get: (guess) => recall(guessKey(guess)),
  set: (guess, value) => keep(guessKey(guess), value),
};

function showProgress() {
  for (const link of document.querySelectorAll(".sidebar-tree a, .ngramlab-lessons a")) {
    link.querySelector(".ngramlab-progress")?.remove();
    const lesson = lessonOf(link.href);
    const answers = (BOOK.exercises[lesson] ?? []).map((name) => answerTo(lesson, name));
    if (!answers.some((answer) => answer.code)) continue;
    const solved = answers.filter(isSolved).length;
    const mark = element("span", "ngramlab-progress", `${solved == answers.length ? "✓ " : ""}${solved}/${answers.length}`);
    mark.role = "img";
    mark.title = mark.ariaLabel = `${solved} of ${answers.length} exercises solved`;
    link.append(mark);
  }
}

// Returns each assignment that has an answer, by the path that nbgrader expects in a student's folder.
async function answeredNotebooks() {
  const notebooks = {};
  for (const [lesson, names] of Object.entries(BOOK.exercises)) {
    if (!names.some((name) => answerTo(lesson, name).code)) continue;
    const notebook = JSON.parse(await fetchText(`exercises/${lesson}-assignment.json`));
    for (const cell of notebook.cells) {
      const { solution, grade_id } = cell.metadata.nbgrader;
      if (solution) cell.source = answerTo(lesson, grade_id).code || cell.source;
    }
    notebooks[`${lesson}/${lesson}.ipynb`] = JSON.stringify(notebook, null, 1);
  }
  return notebooks;
}

// Returns what to tell the reader.
async function download() {
  if (IS_ON_DISK) return "Answers can be given and downloaded only when the book is served. An exercise's box says how.";
  const notebooks = await answeredNotebooks();
  const count = Object.keys(notebooks).length;
  if (!count) return "You have not answered any exercise in this browser yet.";
  const link = document.createElement("a");
  link.href = URL.createObjectURL(zipped(notebooks));
  link.download = "ngramlab-answers.zip";
  link.click();
  return `${link.download} has ${count == 1 ? "one lesson's notebook" : `the notebooks of ${count} lessons`}.`;
}

function forget() {
  if (!confirm("Erase all your answers and guesses from this browser? This cannot be undone.")) return;
  for (const key of Object.keys(localStorage)) if (key.startsWith(PREFIX)) localStorage.removeItem(key);
  showProgress();
}

for (const button of document.querySelectorAll("[data-download]"))
  button.onclick = async () => {
    const failed = (error) => `The download failed (${error.message}). Your answers are still here. Try again.`;
    button.nextElementSibling.textContent = await download().catch(failed);
  };
document.querySelector("[data-forget]")?.addEventListener("click", forget);
addEventListener("storage", showProgress);
addEventListener("pageshow", showProgress); // The button Back may bring a page back as it was left.
showProgress();
