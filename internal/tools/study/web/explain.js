// @ts-check
// The page of `bfx explain`: one compilation, and a run that was recorded.

/**
 * @typedef {{start: number[], end: number[], pointer: number[], value: string[], written: number[],
 *   output: number[], first: number, last: number, ending: string}} Trace
 */

/** @type {{compilation: Compilation, trace: Trace}} */
const { compilation, trace } = JSON.parse(byId("data").textContent ?? "");
let recordedStep = 0;

/** @type {(step: number) => Moment} */
function recordedMoment(step) {
  /** @type {Map<number, string>} */
  const values = new Map();
  for (let i = 0; i <= step; i++) values.set(trace.pointer[i], trace.value[i]);
  const furthest = trace.start.length - 1;
  const pointer = trace.pointer[step];
  const first = Math.floor(pointer / CELLS_SHOWN) * CELLS_SHOWN;
  return {
    step, furthest, pointer, first, start: trace.start[step], end: trace.end[step], ending: step === furthest ? trace.ending : "",
    cells: Array.from({ length: CELLS_SHOWN }, (_, i) => (first + i < trace.first || first + i > trace.last ? null : values.get(first + i) ?? "0")),
    output: new TextDecoder().decode(Uint8Array.from(trace.output.slice(0, trace.written[step]))),
  };
}

/** @param {Moment} moment */
function showWithOutput(moment) {
  showMoment(moment);
  byId("output").textContent = moment.output;
  byId("output").scrollTop = byId("output").scrollHeight;
}

showCompilation(compilation);
showWithOutput(recordedMoment(0));
setUpRun(async (step) => {
  recordedStep = Math.min(step(recordedStep), trace.start.length - 1);
  const moment = recordedMoment(recordedStep);
  showWithOutput(moment);
  return moment;
});
