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
  const update = (part) => {
    if (part.scrollWidth > part.clientWidth + 1) part.tabIndex = 0;
    else part.removeAttribute("tabindex");
  };
  const sizes = new ResizeObserver((changes) => changes.forEach(({ target }) => update(target)));
  const parts = "article :is(pre, div.math, .math-wrapper, .table-wrapper, .text_html, .sig)";
  for (const part of document.querySelectorAll(parts)) sizes.observe(part);
}

addEventListener("load", async () => {
  await globalThis.MathJax?.startup?.promise;
  letTheKeyboardScroll();
});
