// @ts-check
// The tape at one step of a run, and the controls that pick the step.

/**
 * @typedef {Span & {step: number, furthest: number, pointer: number, first: number, cells: (string | null)[],
 *   output: string, cut?: number, ending: string, atBreakpoint?: boolean}} Moment  its span is the next command; a null cell is off the tape
 */

const CELLS_SHOWN = 24;

/** @param {Moment} moment */
function showMoment(moment) {
  byId("tape").replaceChildren(...moment.cells.map((value, i) => {
    const index = moment.first + i;
    const cell = element("div", `cell${value === null ? " off" : ""}${index === moment.pointer ? " lit" : ""}`,
      element("small", "", String(index)), element("span", "", value ?? "off"));
    cell.setAttribute("role", "listitem");
    return cell;
  }));
  const current = /** @type {HTMLElement} */ (byId("tape").children[moment.pointer - moment.first]);
  byId("tape").scrollLeft = current.offsetLeft - byId("tape").clientWidth / 2;
  byId("step").max = String(moment.furthest);
  byId("step").value = String(moment.step);
  byId("position").textContent = `step ${moment.step.toLocaleString("en")}${moment.ending ? `. ${moment.ending}` : ""}`;
  if (moment.step) select(moment);
}

/**
 * Returns what ends Play.
 * @param {(step: (now: number) => number) => Promise<Moment | undefined>} goTo  shows the step that it is given a way to
 */
function setUpRun(goTo) {
  const PLAY_MILLISECONDS = 60;
  let timer = 0;
  const pause = () => {
    clearInterval(timer);
    timer = 0;
    byId("play").textContent = "Play";
  };
  byId("play").addEventListener("click", () => {
    if (timer) return pause();
    byId("play").textContent = "Pause";
    timer = setInterval(async () => (await goTo((now) => now + 1))?.ending && pause(), PLAY_MILLISECONDS);
  });
  byId("step").addEventListener("input", () => {
    const wanted = Number(byId("step").value);
    goTo(() => wanted);
  });
  byId("back").addEventListener("click", () => goTo((now) => Math.max(0, now - 1)));
  byId("forward").addEventListener("click", () => goTo((now) => now + 1));
  return pause;
}
