// @ts-check
// A program's output. It is an editor that cannot be edited, since that draws only what is in view.

const OUTPUT_KEPT = 2_000_000;

class Terminal {
  wrapping = new CM.Compartment();
  view = new CM.EditorView({
    parent: byId("output"),
    extensions: [
      CM.EditorState.readOnly.of(true), CM.EditorState.lineSeparator.of("\n"), CM.EditorView.editable.of(false),
      CM.EditorView.contentAttributes.of({ "aria-label": "Output", tabindex: "0" }),
      CM.highlightSpecialChars(), CM.keymap.of([...CM.defaultKeymap, ...CM.searchKeymap].filter(({ key }) => key !== "Mod-Enter")), this.wrapping.of([]),
    ],
  });
  /** What has come since it was last drawn. */
  pending = "";
  cut = 0;
  timer = 0;

  constructor() {
    byId("wrap").addEventListener("change", () => this.view.dispatch({ effects: this.wrapping.reconfigure(byId("wrap").checked ? CM.EditorView.lineWrapping : []) }));
    byId("fit").addEventListener("change", () => this.fit());
    new ResizeObserver(() => requestAnimationFrame(() => this.fit())).observe(byId("output"));
  }

  get text() {
    return this.view.state.doc.toString() + this.pending;
  }

  /** @type {(text: string, cut?: number) => void} */
  show(text, cut = 0) {
    const old = this.view.state.doc.toString();
    const common = text.startsWith(old) ? old.length : 0;
    this.view.dispatch({ changes: { from: common, to: old.length } });
    this.pending = text.slice(common);
    this.cut = cut;
    this.draw();
  }

  /** @param {string} text */
  write(text) {
    const DRAW_MILLISECONDS = 50;
    this.pending += text;
    this.timer ||= setTimeout(() => this.draw(), DRAW_MILLISECONDS);
  }

  draw() {
    const NEAR_END_PIXELS = 40;
    clearTimeout(this.timer);
    const { scrollTop, scrollHeight, clientHeight } = this.view.scrollDOM;
    const length = this.view.state.doc.length;
    const excess = Math.max(0, length + this.pending.length - OUTPUT_KEPT);
    this.view.dispatch({ changes: [{ from: 0, to: Math.min(excess, length) }, { from: length, insert: this.pending.slice(Math.max(0, excess - length)) }] });
    this.cut += excess;
    this.pending = "";
    this.timer = 0;
    byId("cut").textContent = this.cut ? `The first ${this.cut.toLocaleString("en")} characters are cut.` : "";
    if (scrollHeight - scrollTop - clientHeight < NEAR_END_PIXELS || excess >= length) {
      this.view.dispatch({ effects: CM.EditorView.scrollIntoView(this.view.state.doc.line(this.view.state.doc.lines).from) });
    }
    this.fit();
  }

  /** Shrinks the text until a picture can be seen whole. */
  fit() {
    const [USUAL_PIXELS, LEAST_PIXELS, WIDTH, HEIGHT, MARGIN_PIXELS, MOST_LINES] = [12.5, 3, 0.61, 1.2, 16, 300];
    const { doc } = this.view.state;
    let size = USUAL_PIXELS;
    if (byId("fit").checked) {
      const columns = Math.max(1, ...Array.from(doc.iterLines(1, Math.min(doc.lines, MOST_LINES) + 1), (line) => line.length));
      size = Math.min(size, (byId("output").clientWidth - MARGIN_PIXELS) / WIDTH / columns, (byId("output").clientHeight - MARGIN_PIXELS) / HEIGHT / doc.lines);
    }
    byId("output").style.fontSize = `${Math.max(LEAST_PIXELS, size)}px`;
    this.view.requestMeasure();
  }
}
