// What every page of the book needs. This file and the next few are one script, which begins with `BOOK`:
// each lesson's exercises, and where Python is.

const STATIC = new URL(".", document.currentScript.src);
const IS_ON_DISK = location.protocol == "file:";

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// Returns the text of a file that belongs to the same edition as this page, or to a later one.
async function fetchText(name) {
  const response = await fetch(new URL(name, STATIC), { cache: "no-cache" });
  if (!response.ok) throw new Error(`${name} gave status ${response.status}`);
  return response.text();
}

// A wide formula, table or listing is a Tab stop only while it must be scrolled.
function letTheKeyboardScroll() {
  const parts = "article :is(pre, div.math, .table-wrapper, .text_html, .ngramlab-picture)";
  for (const part of document.querySelectorAll(parts)) {
    if (part.scrollWidth > part.clientWidth + 1) part.tabIndex = 0;
    else part.removeAttribute("tabindex");
  }
}

// The article changes size whenever the window does, a fold opens, or pictures and formulas are drawn.
new ResizeObserver(letTheKeyboardScroll).observe(document.querySelector("article"));

// Sphinx calls the captions of the contents headings, and gives them no level.
for (const caption of document.querySelectorAll("p.caption[role=heading]")) caption.ariaLevel = 2;
