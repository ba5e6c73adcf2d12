// @ts-check
// What the editor draws over the text: colours, heat, the place that is lit, and breakpoints.

/**
 * @typedef {import("@codemirror/view").EditorView} EditorView
 * @typedef {import("@codemirror/view").DecorationSet} Marks
 */

const colouring = (() => {
  /** @type {Record<string, string>} */
  const kinds = { "+": "change", "-": "change", "<": "move", ">": "move", "[": "bracket", "]": "bracket", ".": "io", ",": "io", O: "change" };
  const matcher = new CM.MatchDecorator({
    regexp: /[+-]+|[<>]+|[[\]]+|[.,]+|Ook[.?!]/g,
    decoration: ([text]) => CM.Decoration.mark({ class: kinds[text[0]] }),
  });
  return CM.ViewPlugin.define((view) => ({
    marks: matcher.createDeco(view),
    /** @param {import("@codemirror/view").ViewUpdate} update */
    update(update) {
      this.marks = matcher.updateDeco(update, this.marks);
    },
  }), { decorations: (plugin) => plugin.marks });
})();

/** Marks that are replaced all at once, and in between move with the text. */
class Layer {
  /** @type {import("@codemirror/state").StateEffectType<Marks>} */
  replace = CM.StateEffect.define();
  field = CM.StateField.define({
    create: () => CM.Decoration.none,
    update: (marks, { effects, changes }) => effects.find((effect) => effect.is(this.replace))?.value ?? marks.map(changes),
    provide: (field) => CM.EditorView.decorations.from(field),
  });

  /**
   * Leaves out what lies past the end of the text.
   * @type {(view: EditorView, spans: (Span & {attributes: Record<string, string>})[]) => void}
   */
  show(view, spans) {
    const within = spans.filter(({ start, end }) => start < end && end <= view.state.doc.length);
    const marks = within.map(({ start, end, attributes }) => CM.Decoration.mark({ attributes }).range(start, end));
    view.dispatch({ effects: this.replace.of(CM.Decoration.set(marks, true)) });
  }

  /** @type {(view: EditorView, from?: number, to?: number) => number[]} */
  starts(view, from = 0, to = view.state.doc.length) {
    /** @type {number[]} */
    const found = [];
    view.state.field(this.field).between(from, to, (start) => void (start >= from && found.push(start)));
    return found;
  }
}

/**
 * Cuts the hot loops into pieces that do not overlap, so that a cold loop in a hot one shows as cold.
 * @type {(loops: Loop[]) => (Span & {loop: Loop})[]}
 */
function hotPieces(loops) {
  /** @type {(Span & {loop: Loop})[]} */
  const pieces = [];
  /** @type {Loop[]} */
  const open = [];
  let done = 0;
  /** @param {number} end */
  const advance = (end) => {
    const loop = open.at(-1);
    if (loop?.share) pieces.push({ start: done, end, loop });
    done = end;
  };
  for (const loop of [...loops, undefined]) {
    for (; open.length && open[open.length - 1].end <= (loop?.start ?? Infinity); open.pop()) advance(open[open.length - 1].end);
    if (!loop) break;
    advance(loop.start);
    open.push(loop);
  }
  return pieces;
}

/** Each is on a command. */
class Breakpoints extends Layer {
  /** @type {(view: EditorView, starts: number[]) => void} */
  set(view, starts) {
    this.show(view, starts.map((start) => ({ start, end: start + 1, attributes: { class: "breakpoint" } })));
  }

  /**
   * Takes those in a stretch of the text away, or if it has none, puts one on the first command from its start.
   * @type {(view: EditorView, from: number, to: number) => boolean}
   */
  toggle(view, from, to) {
    const ahead = view.state.sliceDoc(from).search(/[-+<>.,[\]]|Ook[.?!]/);
    const all = this.starts(view);
    const kept = all.filter((start) => (start < from || start > to) && start !== from + ahead);
    this.set(view, kept.length < all.length || ahead < 0 ? kept : [...all, from + ahead]);
    return true;
  }

  get extensions() {
    const dot = new (class extends CM.GutterMarker {
      toDOM = () => element("span", "dot", "●");
    })();
    /** @type {Record<string, (view: EditorView, line: import("@codemirror/view").BlockInfo) => boolean>} */
    const domEventHandlers = { mousedown: (view, line) => this.toggle(view, line.from, line.to) };
    return [
      this.field,
      CM.gutter({
        class: "breakpoints",
        lineMarker: (view, line) => (this.starts(view, line.from, line.to).length ? dot : null),
        lineMarkerChange: (update) => update.startState.field(this.field) !== update.state.field(this.field),
        domEventHandlers,
      }),
      CM.lineNumbers({ domEventHandlers }),
      CM.keymap.of([{ key: "F9", run: (view) => this.toggle(view, view.state.selection.main.head, view.state.selection.main.head) }]),
    ];
  }
}
