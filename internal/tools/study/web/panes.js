// @ts-check
// Lists of rows that light up together. Text is only ever inserted as text.

/**
 * @typedef {{start: number, end: number}} Span  characters of the source
 * @typedef {Span & {text: string, style?: string, heat?: number}} Row
 * @typedef {Span & {place: string, became: string, why: string, share: number, inFallback: number}} Loop
 * @typedef {{span: Span, load(compilation: Compilation): void, draw(): void, textOf(span: Span): string,
 *   light(span: Span, scroll: boolean): void}} SourceView  each page has its own, as sourcePane
 */

const ROW_HEIGHT = 18;
const COMMANDS = "+-<>.,[]#";

/** @type {(id: string) => HTMLInputElement} */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {(tag: string, className: string, ...children: (string | Node)[]) => HTMLElement} */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @type {(heat: number) => string} */
const heatColour = (heat) => `color-mix(in srgb, var(--hot) ${Math.round(60 * heat * heat)}%, transparent)`;

/** A scrolling list that draws only the rows in view, so that its length costs nothing. */
class Pane {
  /**
   * @param {string} id
   * @param {(span: Span, from: Pane) => void} select  is told what the user points at
   */
  constructor(id, select) {
    this.select = select;
    this.box = byId(id);
    this.spacer = element("div", "");
    this.window = element("div", "window");
    /** @type {Row[]} */
    this.rows = [];
    /** @type {Set<number>} */
    this.lit = new Set();
    this.cursor = 0;
    this.box.append(this.window, this.spacer);
    this.box.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(this.box);
    this.box.addEventListener("keydown", (event) => this.press(event));
    for (const type of ["mousemove", "click"]) {
      this.box.addEventListener(type, (event) => {
        const index = /** @type {HTMLElement} */ (event.target).dataset.index;
        if (index !== undefined && (type === "click" || Number(index) !== this.cursor)) this.point(Number(index));
      });
    }
  }

  /** @param {Row[]} rows */
  show(rows) {
    this.rows = rows;
    this.lit = new Set();
    this.cursor = 0;
    this.spacer.style.height = `${rows.length * ROW_HEIGHT}px`;
    this.draw();
  }

  draw() {
    const first = Math.floor(this.box.scrollTop / ROW_HEIGHT);
    const visible = this.rows.slice(first, first + Math.ceil(this.box.clientHeight / ROW_HEIGHT) + 1);
    this.window.style.top = `${first * ROW_HEIGHT}px`;
    this.window.replaceChildren(...visible.map((row, i) => this.drawRow(row, first + i)));
  }

  /** @type {(row: Row, index: number) => HTMLElement} */
  drawRow(row, index) {
    const line = element("div", `row ${row.style ?? ""}`, row.text);
    line.dataset.index = String(index);
    line.classList.toggle("lit", this.lit.has(index));
    line.classList.toggle("cursor", index === this.cursor);
    if (row.heat) line.style.background = heatColour(row.heat);
    return line;
  }

  /** @param {number} index */
  reveal(index) {
    const top = index * ROW_HEIGHT;
    if (top < this.box.scrollTop || top > this.box.scrollTop + this.box.clientHeight - ROW_HEIGHT) {
      this.box.scrollTop = top - this.box.clientHeight / 3;
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const target = this.targetOf(event.key);
    if (target === undefined) return;
    event.preventDefault();
    this.point(target, true);
  }

  /** @type {(key: string) => number | undefined} */
  targetOf(key) {
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 20, PageUp: -20, Home: -Infinity, End: Infinity }[key];
    return step === undefined || !this.rows.length ? undefined : Math.max(0, Math.min(this.rows.length - 1, this.cursor + step));
  }

  /** @type {(index: number, byKey?: boolean) => void} */
  point(index, byKey = false) {
    this.cursor = index;
    if (byKey) {
      this.reveal(index);
      byId("spoken").textContent = this.rows[index].text;
    }
    this.select(this.rows[index], this);
  }

  /**
   * Lights the rows that lie within a span, or failing those, the narrowest around it.
   * @type {(span: Span, scroll: boolean) => void}
   */
  light(span, scroll) {
    /** @type {(test: (row: Row) => boolean) => number[]} */
    const where = (test) => this.rows.flatMap((row, i) => (row.end > row.start && span.end > span.start && test(row) ? [i] : []));
    /** @type {(i: number) => number} */
    const width = (i) => this.rows[i].end - this.rows[i].start;
    let found = where((row) => row.start >= span.start && row.end <= span.end);
    if (!found.length) {
      found = where((row) => row.start <= span.start && row.end >= span.end);
      const narrowest = found.reduce((least, i) => Math.min(least, width(i)), Infinity);
      found = found.filter((i) => width(i) === narrowest);
    }
    this.lit = new Set(found);
    if (scroll && found.length) this.reveal(found[0]);
    this.draw();
  }
}

/**
 * Merges two listings. A row is the same in both if its text and its source are.
 * @type {(before: Row[], after: Row[]) => Row[]}
 */
function difference(before, after) {
  /** @type {(row: Row) => string} */
  const key = (row) => `${row.start} ${row.text.trim().replace(/_\d+\b/g, "")}`; // labels are numbered afresh
  /** @type {Map<string, number[]>} */
  const places = new Map();
  for (let i = before.length - 1; i >= 0; i--) {
    const known = places.get(key(before[i])) ?? [];
    known.push(i);
    places.set(key(before[i]), known);
  }
  const partners = after.map((row) => places.get(key(row))?.pop() ?? -1);
  /** @type {Row[]} */
  const merged = [];
  let [old, next] = [0, 0];
  for (const kept of [...longestRise(partners), after.length]) {
    for (; old < (partners[kept] ?? before.length); old++) merged.push({ ...before[old], text: `- ${before[old].text}`, style: "removed" });
    for (; next < kept; next++) merged.push({ ...after[next], text: `+ ${after[next].text}`, style: "added" });
    if (kept < after.length) merged.push({ ...after[kept], text: `  ${after[kept].text}`, style: "" });
    old++;
    next++;
  }
  return merged;
}

/**
 * The indexes of the most values that rise, leaving out those below 0.
 * @type {(values: number[]) => number[]}
 */
function longestRise(values) {
  /** @type {number[]} the last index of the best rise of each length */
  const ends = [];
  const previous = values.map((value, i) => {
    let [low, high] = [0, ends.length];
    if (value < 0) return undefined;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (values[ends[middle]] < value) low = middle + 1;
      else high = middle;
    }
    ends[low] = i;
    return ends[low - 1];
  });
  const rise = [];
  for (let i = ends.at(-1); i !== undefined; i = previous[i]) rise.push(i);
  return rise.reverse();
}

/** @type {(a: Pane, b: Pane) => void} */
function scrollTogether(a, b) {
  for (const [from, to] of [[a, b], [b, a]]) {
    from.box.addEventListener("scroll", () => {
      if (Math.abs(to.box.scrollTop - from.box.scrollTop) >= 1) to.box.scrollTop = from.box.scrollTop;
    });
  }
}
