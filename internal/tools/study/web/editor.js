// @ts-check
// The program's text, with its errors and warnings marked where they are.

/** Laying out more than this would hold up the page. */
const LONGEST_EDITED = 100_000;

class Editor {
  box = byId("editor");
  /** The whole of a source that is too long to edit, or else undefined. @type {string | undefined} */
  long;

  /** @param {() => void} changed */
  constructor(changed) {
    /** @type {(event: Event, text: string) => void} */
    const insertIfLong = (event, text) => {
      if (this.box.readOnly || this.box.value.length + text.length <= LONGEST_EDITED) return;
      event.preventDefault();
      this.text = this.box.value.slice(0, this.box.selectionStart ?? 0) + text + this.box.value.slice(this.box.selectionEnd ?? 0);
      changed();
    };
    this.box.addEventListener("paste", (event) => insertIfLong(event, event.clipboardData?.getData("text/plain") ?? ""));
    this.box.addEventListener("beforeinput", (event) => event.data && insertIfLong(event, event.data));
    this.box.addEventListener("input", () => {
      if (this.box.value.length > LONGEST_EDITED) this.text = this.box.value;
      byId("marks").replaceChildren();
      changed();
    });
    this.box.addEventListener("scroll", () => (byId("marks").scrollTop = this.box.scrollTop));
  }

  get text() {
    return this.long ?? this.box.value;
  }

  set text(text) {
    const SHOWN_OF_LONG = 5000;
    this.long = text.length > LONGEST_EDITED ? text : undefined;
    this.box.readOnly = this.long !== undefined;
    this.box.value = this.long === undefined ? text : `${text.slice(0, SHOWN_OF_LONG)}\n… and more: too long to edit here. Clear starts afresh.`;
    byId("marks").replaceChildren();
  }

  /**
   * The index in the box of a place, whose column counts characters.
   * @type {(line: number, column: number) => number}
   */
  indexOf(line, column) {
    const text = this.box.value;
    let index = 0;
    for (; line > 1 && index < text.length; line--) index = text.indexOf("\n", index) + 1 || text.length;
    for (; column > 1 && index < text.length; column--) index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
    return index;
  }

  /** @param {Problem[]} problems */
  mark(problems) {
    const text = this.box.value;
    /** @type {(string | HTMLElement)[]} */
    const pieces = [];
    let done = 0;
    byId("problems").replaceChildren(...problems.map((problem) => {
      const start = this.indexOf(problem.line, problem.column);
      const end = this.indexOf(problem.endLine, problem.endColumn);
      if (problem.line && start >= done && !this.long) {
        pieces.push(text.slice(done, start), element("mark", problem.severity, text.slice(start, end)));
        done = end;
      }
      const place = problem.line ? `${problem.line}:${problem.column}: ` : "";
      const button = element("button", problem.severity, `${place}${problem.severity}: ${problem.message}`, element("span", "dim", problem.hint && ` (${problem.hint})`));
      button.addEventListener("click", () => {
        this.box.setSelectionRange(start, end);
        this.box.focus();
      });
      return element("li", "", button);
    }));
    byId("marks").replaceChildren(...(pieces.length ? [...pieces, `${text.slice(done)}\n`] : []));
    byId("marks").scrollTop = this.box.scrollTop;
  }
}
