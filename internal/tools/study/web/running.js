// @ts-check
// The two ways to run. Run interprets the optimized IR. Stepping is on the reference interpreter, and so is exact.

const terminal = new Terminal();
const [runner, stepper] = [new Helper(), new Helper()];
/** What was typed to the last run. Stepping reads it again, unless there is input. */
let typed = "";

/** @param {"idle" | "running" | "waiting" | "stepping"} activity */
function showActivity(activity) {
  document.body.dataset.activity = activity;
  if (activity !== "stepping") sourcePane.markNext();
  if (activity === "waiting") byId("typing").focus();
}

/** @param {string} text */
const showEnding = (text) => void (byId("ending").textContent = text);

/** @param {Answer} answer  that has problems, or a crash */
function pointAtProblem(answer) {
  const problems = problemsOf(answer);
  sourcePane.mark(problems);
  if (problems.length) sourcePane.goTo(problems[0]);
  showEnding(answer.crash ?? "It does not compile.");
  showActivity("idle");
}

async function run() {
  stopRunning();
  forgetSteps();
  const { source, input, a } = currentWork();
  const [mine, began, decoder] = [edits, performance.now(), new TextDecoder()];
  typed = "";
  terminal.show("");
  showEnding("Running…");
  showActivity("running");
  showTab("io-panel");
  const answer = await runner.ask({ do: "run", flags: a, input }, source, ({ output }) => {
    if (output) terminal.write(decoder.decode(output, { stream: true }));
    else showActivity("waiting");
  });
  if (!answer) return;
  if (!answer.ending) return pointAtProblem(answer);
  terminal.write(decoder.decode());
  terminal.draw();
  showActivity("idle");
  const [fault] = problemsOf(answer);
  if (fault && mine === edits) {
    sourcePane.mark([fault]);
    sourcePane.reveal(sourcePane.indexOf(fault.line, fault.column));
  }
  showEnding(fault ? answer.ending : `${answer.ending} It took ${((performance.now() - began) / 1000).toFixed(2)} s.`);
}

function stopRunning() {
  if (!runner.waiting) return;
  runner.stop();
  runner.start();
  terminal.draw();
  showEnding("Stopped.");
  showActivity("idle");
}

/** @param {string} [line]  or else the end of input */
function type(line) {
  typed += line ?? "";
  terminal.write(line ?? "");
  byId("typing").value = "";
  showActivity("running");
  runner.tell({ typed: line === undefined ? undefined : new TextEncoder().encode(line) });
}

byId("typing").addEventListener("keydown", (event) => {
  const ends = event.ctrlKey && event.key === "d";
  if (event.isComposing || !(ends || (event.key === "Enter" && !event.ctrlKey && !event.metaKey))) return;
  event.preventDefault();
  // As on a terminal, Ctrl-D sends what is there without a newline.
  type(ends ? byId("typing").value || undefined : `${byId("typing").value}\n`);
});
byId("send").addEventListener("click", () => type(`${byId("typing").value}\n`));
byId("end-input").addEventListener("click", () => {
  if (byId("typing").value) type(byId("typing").value);
  type();
});

// The stepper goes a slice at a time, so that it can be stopped and then stepped.

const ONWARD = Number.MAX_SAFE_INTEGER;
let wantedStep = 0;
/** @type {Moment | undefined} */
let moment;
/** @type {Promise<void> | undefined} */
let going;
/** Counts the times that the steps so far were forgotten. */
let steppings = 0;

async function go() {
  for (let done = false; !done; ) {
    const [mine, step] = [steppings, wantedStep];
    const { source, input, a } = moment ? { source: undefined, input: "", a: [] } : currentWork();
    const breakpoints = step === ONWARD ? sourcePane.breakpoints.starts(sourcePane.view) : [];
    const answer = await stepper.ask(moment ? { do: "go", step, breakpoints } : { do: "begin", flags: a, input: input || typed, step, breakpoints }, source);
    if (mine !== steppings) {
      done = document.body.dataset.activity !== "stepping";
      continue;
    }
    moment = answer?.moment;
    if (!moment) return pointAtProblem(answer ?? {});
    showMoment(moment);
    sourcePane.markNext(moment);
    terminal.show(moment.output, moment.cut);
    if (moment.ending || moment.atBreakpoint) wantedStep = Math.min(wantedStep, moment.step);
    done = moment.step === wantedStep;
  }
}

/** @type {(step: (now: number) => number) => Promise<Moment | undefined>} */
async function goTo(step) {
  stopRunning();
  showEnding("");
  showActivity("stepping");
  wantedStep = step(wantedStep === ONWARD ? moment?.step ?? 0 : wantedStep);
  await (going ??= go().finally(() => (going = undefined)));
  if (!moment) pause();
  return moment;
}

const pause = setUpRun(goTo);

function forgetSteps() {
  pause();
  steppings++;
  wantedStep = 0;
  moment = undefined;
  if (document.body.dataset.activity === "stepping") showActivity("idle");
}

byId("run").addEventListener("click", run);
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  run();
});
byId("continue").addEventListener("click", () => {
  if (moment?.ending) forgetSteps(); // from the start again
  goTo(() => ONWARD);
});
byId("stop").addEventListener("click", () => {
  stopRunning();
  pause();
  wantedStep = moment?.step ?? 0;
});
runner.start();
