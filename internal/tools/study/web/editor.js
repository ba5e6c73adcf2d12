// @ts-check
// The program's text, which is also the source pane.

/** @implements {SourceView} */
class Editor {
  /** @type {Span} */
  span = { start: 0, end: 0 };
  /** Those of the text as it is now. @type {Loop[] | undefined} */
  loops;
  lit = new Layer();
  next = new Layer();
  heat = new Layer();
  breakpoints = new Breakpoints();
  /** The input is replaced together with the text, so one undo brings back both. */
  swapInput = /** @type {import("@codemirror/state").StateEffectType<[was: string, is: string]>} */ (CM.StateEffect.define());

  /** @param {() => void} changed */
  constructor(changed) {
    const FURTHEST_BRACKET = 500_000;
    this.view = new CM.EditorView({
      parent: byId("editor"),
      extensions: [
        this.breakpoints.extensions, this.lit.field, this.next.field, this.heat.field, colouring,
        CM.lintGutter(), CM.history({ minDepth: 1000 }), CM.drawSelection(), CM.highlightSpecialChars(), CM.EditorView.lineWrapping,
        CM.bracketMatching({ brackets: "[]", maxScanDistance: FURTHEST_BRACKET }),
        // Ctrl-Enter is the page's.
        CM.keymap.of([...CM.defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...CM.historyKeymap, ...CM.searchKeymap]),
        CM.placeholder("Type a program, pick an example, or open a file."),
        CM.EditorView.contentAttributes.of({ "aria-label": "Program", "aria-describedby": "problems" }),
        CM.invertedEffects.of(({ effects }) => effects.flatMap((effect) => (effect.is(this.swapInput) ? [this.swapInput.of([effect.value[1], effect.value[0]])] : []))),
        CM.EditorView.updateListener.of((update) => this.follow(update, changed)),
        CM.EditorView.domEventHandlers({ mousemove: (event, view) => void (event.buttons || this.point(view.posAtCoords(event))) }),
      ],
    });
  }

  /** @type {(update: import("@codemirror/view").ViewUpdate, changed: () => void) => void} */
  follow({ transactions, docChanged, selectionSet, state }, changed) {
    const swap = transactions.flatMap(({ effects }) => effects).findLast((effect) => effect.is(this.swapInput));
    if (swap) byId("input").value = swap.value[1];
    byId("undo").disabled = !CM.undoDepth(state);
    if (docChanged || swap) {
      this.loops = undefined;
      changed();
    } else if (selectionSet) {
      this.point(state.selection.main.head);
    }
  }

  get text() {
    return this.view.state.doc.toString();
  }

  /** @type {(text: string, input: string, undoable?: boolean) => void} */
  replace(text, input, undoable = true) {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      effects: [this.swapInput.of([byId("input").value, input]), this.breakpoints.replace.of(CM.Decoration.none), CM.EditorView.scrollIntoView(0)],
      annotations: undoable ? CM.isolateHistory.of("full") : CM.Transaction.addToHistory.of(false),
      selection: { anchor: 0 },
    });
  }

  /**
   * Lights what a command became, or at a bracket, its whole loop.
   * @param {number | null} index
   */
  point(index) {
    if (index === null || !this.loops || !COMMANDS.includes(this.view.state.sliceDoc(index, index + 1) || " ")) return;
    const span = this.loops.find((loop) => loop.start === index || loop.end === index + 1) ?? { start: index, end: index + 1 };
    if (span.start !== this.span.start || span.end !== this.span.end) select(span, this);
  }

  /** @param {Compilation} compilation */
  load({ loops }) {
    this.loops = loops;
    this.light({ start: 0, end: 0 }, false);
    this.draw();
  }

  draw() {
    const pieces = byId("heat").checked ? hotPieces(this.loops ?? []) : [];
    this.heat.show(this.view, pieces.map((piece) => ({ ...piece, attributes: { class: "hot", style: `background: ${heatColour(heatOf(piece.loop))}` } })));
  }

  /** @type {(span: Span) => string} */
  textOf({ start, end }) {
    return this.view.state.sliceDoc(start, end);
  }

  /** @type {(span: Span, scroll: boolean) => void} */
  light(span, scroll) {
    this.span = span;
    this.lit.show(this.view, this.loops ? [{ start: span.start, end: span.end, attributes: { class: "lit" } }] : []);
    if (scroll && this.loops && span.end > span.start) this.reveal(span.start);
  }

  /** @param {number} index */
  reveal(index) {
    this.view.dispatch({ effects: CM.EditorView.scrollIntoView(Math.min(index, this.view.state.doc.length), { yMargin: 40 }) });
  }

  /** @param {Span} [command]  that a run has stopped before */
  markNext(command) {
    this.next.show(this.view, command ? [{ start: command.start, end: command.end, attributes: { class: "next" } }] : []);
    if (command && command.end > command.start) this.reveal(command.start);
  }

  /**
   * The index of a place, whose column counts characters.
   * @type {(line: number, column: number) => number}
   */
  indexOf(line, column) {
    const { from, text } = this.view.state.doc.line(Math.max(1, Math.min(line, this.view.state.doc.lines)));
    let index = 0;
    for (; column > 1 && index < text.length; column--) index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
    return from + index;
  }

  /** @param {Problem} problem */
  goTo(problem) {
    if (!problem.line) return;
    showTab("program-panel");
    this.view.dispatch({ selection: { anchor: this.indexOf(problem.endLine, problem.endColumn), head: this.indexOf(problem.line, problem.column) }, scrollIntoView: true });
    this.view.focus();
  }

  /** @param {Problem[]} problems */
  mark(problems) {
    this.view.dispatch(CM.setDiagnostics(this.view.state, problems.filter(({ line }) => line).map((problem) => ({
      from: this.indexOf(problem.line, problem.column), to: this.indexOf(problem.endLine, problem.endColumn), severity: problem.severity, message: problem.message,
    }))));
    byId("problems").replaceChildren(...problems.map((problem) => {
      const place = problem.line ? `${problem.line}:${problem.column}: ` : "";
      const button = element("button", problem.severity, `${place}${problem.severity}: ${problem.message}`, element("span", "dim", problem.hint && ` (${problem.hint})`));
      button.addEventListener("click", () => this.goTo(problem));
      return element("li", "", button);
    }));
  }
}
