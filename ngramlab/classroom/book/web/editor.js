// A text area that numbers its lines and keeps Python's indentation. A plain text area is what a
// phone's keyboard and a screen reader handle best.

const INDENT = "    ";

class Editor {
  constructor(parent, { onEdit, onCheck }) {
    this.area = parent.querySelector("textarea");
    this.gutter = parent.querySelector(".ngramlab-gutter");
    this.fewestRows = this.area.rows;
    // Tab passes through the box until the reader begins to work in it, and again after Esc.
    this.takesTab = false;
    this.area.onpointerdown = () => (this.takesTab = true);
    this.area.onblur = () => (this.takesTab = false);
    this.area.oninput = () => {
      this.takesTab = true;
      this.numberLines();
      onEdit();
    };
    this.area.onkeydown = (event) => {
      if (event.key == "Escape") this.takesTab = false;
      else if (event.key == "Enter" && (event.shiftKey || event.ctrlKey || event.metaKey) && !event.isComposing) {
        // A phone's keyboard may hold Shift by itself, and there Enter must still make a new line.
        if (matchMedia("(pointer: coarse)").matches && event.shiftKey) return;
        event.preventDefault();
        onCheck();
      } else if (event.key == "Tab" && this.takesTab && !this.area.readOnly) {
        event.preventDefault();
        this.indent(event.shiftKey ? -1 : 1);
      }
    };
    // A phone's keyboard sends no key codes, so these two are known by what they would do.
    this.area.addEventListener("beforeinput", (event) => {
      const line = this.lineBeforeCaret();
      if (event.inputType == "insertLineBreak") {
        event.preventDefault();
        this.insert(`\n${line.match(/^[ \t]*/)[0]}${/^[^#]*:\s*(#.*)?$/.test(line) ? INDENT : ""}`);
        this.area.scrollLeft = 0;
      } else if (event.inputType == "deleteContentBackward" && /^( {4})+$/.test(line) && !this.hasSelection) {
        event.preventDefault();
        this.indent(-1);
      }
    });
  }

  get code() {
    return this.area.value;
  }

  set code(text) {
    if (text != this.area.value) this.area.value = text;
    this.numberLines();
  }

  get hasSelection() {
    return this.area.selectionStart != this.area.selectionEnd;
  }

  lineBeforeCaret() {
    return this.code.slice(0, this.area.selectionStart).split("\n").at(-1);
  }

  // Replaces the selection, in the one way that the browser can undo.
  insert(text) {
    this.area.focus();
    if (document.execCommand(text ? "insertText" : "delete", false, text)) return;
    this.area.setRangeText(text, this.area.selectionStart, this.area.selectionEnd, "end");
    this.area.oninput();
  }

  replaceAll(text) {
    this.area.select();
    this.insert(text);
  }

  // Moves the selected lines one step right, or with a direction of -1 one step left.
  indent(direction) {
    const { selectionStart, selectionEnd } = this.area;
    const start = selectionStart - this.lineBeforeCaret().length;
    const lastSelected = Math.max(selectionStart, selectionEnd - 1);
    const end = `${this.code}\n`.indexOf("\n", lastSelected);
    const before = this.code.slice(start, end);
    const after = direction > 0 ? before.replace(/^/gm, INDENT) : before.replace(/^( {1,4}|\t)/gm, "");
    if (after == before) return;
    this.area.setSelectionRange(start, end);
    this.insert(after);
    const caret = Math.max(start, selectionEnd + after.length - before.length);
    this.area.setSelectionRange(selectionStart == selectionEnd ? caret : start, caret);
  }

  // `marked` is the number of a line that has an error.
  numberLines(marked) {
    const lines = this.code.split("\n");
    this.area.rows = Math.max(lines.length + 1, this.fewestRows);
    this.gutter.replaceChildren(...lines.map((_, i) => element("div", i + 1 == marked ? "ngramlab-marked" : "", i + 1)));
  }
}
