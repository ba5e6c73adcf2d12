// @ts-check
// The source pane of `bfx explain`.

/** The source, wrapped to the pane. Its cursor is a character, not a row. */
class SourcePane extends Pane {
  /** @type {Span} */
  span = { start: 0, end: 0 };
  /** @type {string[]} */
  characters = [];
  /** @type {Loop[]} */
  loops = [];
  heat = new Float32Array();

  /** @param {Compilation} compilation */
  load({ source, loops }) {
    this.characters = Array.from(source);
    this.loops = loops;
    this.heat = new Float32Array(this.characters.length);
    // Inner loops start later, so they paint over the outer.
    for (const loop of loops) this.heat.fill(heatOf(loop), loop.start, loop.end);
    this.wrap();
  }

  /** @type {(span: Span) => string} */
  textOf({ start, end }) {
    return this.characters.slice(start, end).join("");
  }

  wrap() {
    const columns = Math.max(16, Math.floor((this.box.clientWidth - 20) / 7.6));
    /** @type {Row[]} */
    const rows = [];
    for (let start = 0, i = 0; i < this.characters.length; i++) {
      if (this.characters[i] === "\n" || i - start === columns - 1 || i === this.characters.length - 1) {
        rows.push({ text: "", start, end: i + 1 });
        start = i + 1;
      }
    }
    this.show(rows);
  }

  /** @type {(row: Row) => HTMLElement} */
  drawRow(row) {
    const line = element("div", "row");
    for (let i = row.start; i < row.end; i++) {
      const cell = element("span", COMMANDS.includes(this.characters[i]) ? "" : "comment", this.characters[i].replace("\n", " "));
      cell.dataset.index = String(i);
      cell.classList.toggle("lit", i >= this.span.start && i < this.span.end);
      cell.classList.toggle("cursor", i === this.cursor);
      if (byId("heat").checked && this.heat[i]) cell.style.background = heatColour(this.heat[i]);
      line.append(cell);
    }
    return line;
  }

  /** @type {(character: number) => number} */
  rowOf(character) {
    return Math.max(0, this.rows.findIndex((row) => character < row.end));
  }

  /** @type {(key: string) => number | undefined} */
  targetOf(key) {
    const across = { ArrowRight: 1, ArrowLeft: -1, Home: -Infinity, End: Infinity }[key];
    const down = { ArrowDown: 1, ArrowUp: -1, PageDown: 20, PageUp: -20 }[key];
    if (!this.characters.length) return undefined;
    if (across !== undefined) return Math.max(0, Math.min(this.characters.length - 1, this.cursor + across));
    if (down === undefined) return undefined;
    const from = this.rowOf(this.cursor);
    const to = this.rows[Math.max(0, Math.min(this.rows.length - 1, from + down))];
    return Math.min(to.end - 1, to.start + this.cursor - this.rows[from].start);
  }

  /** @type {(index: number, byKey?: boolean) => void} */
  point(index, byKey = false) {
    this.cursor = index;
    if (byKey) this.reveal(this.rowOf(index));
    const bracketed = this.loops.find((loop) => loop.start === index || loop.end === index + 1);
    this.select(bracketed ?? { start: index, end: index + 1 }, this);
  }

  /** @type {(span: Span, scroll: boolean) => void} */
  light(span, scroll) {
    this.span = span;
    if (scroll && span.end > span.start) this.reveal(this.rowOf(span.start));
    this.draw();
  }
}

const sourcePane = new SourcePane("source", select);
addEventListener("resize", () => sourcePane.wrap());
