// @ts-check
// The playground: the study page, drawn again after each edit.

/** @type {{title: string, source: string, input: string}[]} */
const examples = JSON.parse(byId("data").textContent ?? "");
const [settingsA, settingsB] = [new Settings("a"), new Settings("b")];
const editor = new Editor(() => {
  byId("examples").value = "";
  changed();
});
const [compiler, builder, runner] = [new Helper(), new Helper(), new Helper()];
const [sideA, sideB] = ["side-a", "side-b"].map((id) => new Pane(id, (span) => {
  select(span);
  for (const side of [sideA, sideB]) side.light(span, false);
}));

/** @type {() => Work} */
const currentWork = () => ({ source: editor.text, input: byId("input").value, a: settingsA.flags, b: byId("compare").checked ? settingsB.flags : undefined });

/** @type {(answer: Answer, prefix?: string) => Problem[]} */
const problemsOf = ({ problems, crash }, prefix = "") => (crash
  ? [{ severity: "error", message: crash, hint: "", line: 0, column: 0, endLine: 0, endColumn: 0 }]
  : (problems ?? []).map((problem) => ({ ...problem, message: prefix + problem.message })));

// Compiling. An edit waits for a compilation that is under way, but not for long.

const PATIENCE_MILLISECONDS = 400;
let edits = 0;
let compiling = false;
let impatience = 0;
/** @type {Compilation | undefined} */
let other;

async function compile() {
  compiling = true;
  const mine = edits;
  const { source, input, a, b } = currentWork();
  const first = await compiler.ask({ do: "compile", flags: a, input }, source);
  const second = first?.compilation && b && mine === edits ? await compiler.ask({ do: "compile", flags: b, input }, source) : undefined;
  clearTimeout(impatience);
  compiling = false;
  impatience = 0;
  if (first?.compilation) showCompilation(first.compilation);
  if (mine !== edits) return compile();
  other = second?.compilation;
  editor.mark([...problemsOf(first ?? {}), ...(second && !other ? problemsOf(second, "with settings B: ") : [])]);
  document.body.classList.toggle("stale", !first?.compilation);
  byId("status").textContent = !first ? "Stopped." : first.compilation ? `${fileSize(shown).toLocaleString("en")} bytes` : "";
  showComparison();
}

function showComparison() {
  byId("comparison").hidden = !other;
  if (!other) return;
  /** @type {(of: Compilation) => Row[]} */
  const rowsOf = (of) => (byId("compared").value === "ir" ? stageRows(of, of.stages.length - 1) : unpack(of, of.assembly));
  const merged = difference(rowsOf(shown), rowsOf(other));
  /** @type {Row} */
  const blank = { text: "", start: 0, end: 0 };
  /** @type {Row[][]} */
  const [left, right] = [[], []];
  for (const row of [...merged, blank]) {
    while (!row.style && left.length !== right.length) (left.length < right.length ? left : right).push(blank);
    if (row.style !== "added") left.push(row);
    if (row.style !== "removed") right.push(row);
  }
  sideA.show(left);
  sideB.show(right);
  /** @type {(style: string) => number} */
  const count = (style) => merged.filter((row) => row.style === style).length;
  byId("differences").textContent = `${count("removed")} lines only in A, and ${count("added")} only in B.`;
  byId("title-a").textContent = `A: ${fileSize(shown).toLocaleString("en")} bytes`;
  byId("title-b").textContent = `B: ${fileSize(other).toLocaleString("en")} bytes`;
}

// Running. The worker goes a slice at a time, so a run can be stopped and then stepped.

let wantedStep = 0;
/** @type {Moment | undefined} */
let moment;
/** @type {Promise<void> | undefined} */
let going;
let begun = -1; // the edit that the runner has

async function go() {
  for (let done = false; !done; ) {
    const [mine, wanted, { source, input, a }] = [edits, wantedStep, currentWork()];
    const fresh = begun !== mine;
    const answer = await runner.ask(fresh ? { do: "begin", flags: a, input } : { do: "go", step: wanted }, fresh ? source : undefined);
    if (mine !== edits) continue;
    moment = answer?.moment;
    begun = moment ? mine : -1;
    if (!moment) return void (byId("position").textContent = answer?.crash ?? "");
    showMoment(moment);
    if (moment.ending) wantedStep = Math.min(wantedStep, moment.step);
    done = moment.step === wantedStep;
  }
}

/** @type {(step: (now: number) => number) => Promise<Moment | undefined>} */
async function goTo(step) {
  wantedStep = step(wantedStep === Number.MAX_SAFE_INTEGER ? moment?.step ?? 0 : wantedStep);
  await (going ??= go().finally(() => (going = undefined)));
  return moment ?? { step: 0, furthest: 0, pointer: 0, first: 0, start: 0, end: 0, cells: [], output: "", ending: "It does not compile." };
}

const pause = setUpRun(goTo);
byId("run").addEventListener("click", () => {
  if (moment?.ending) begun = -1; // from the start again
  goTo(() => Number.MAX_SAFE_INTEGER);
});
byId("stop").addEventListener("click", () => {
  pause();
  wantedStep = moment?.step ?? 0;
  if (compiling) compiler.stop();
  builder.stop();
});

// Edits.

let saving = 0;

async function save() {
  if (!(await saveWork(currentWork()))) byId("notices").append(element("p", "notice", "This source is too long for a link. Only this tab may keep it."));
}

function changed() {
  const SETTLED_MILLISECONDS = 500; // a browser may ignore a quick run of changes to the address
  edits++;
  byId("status").textContent = "Compiling…";
  byId("settings-b").hidden = !byId("compare").checked;
  settingsA.showCommand();
  settingsB.showCommand();
  if (compiling) impatience ||= setTimeout(() => compiler.stop(), PATIENCE_MILLISECONDS);
  else compile();
  pause();
  goTo(() => 0);
  clearTimeout(saving);
  saving = setTimeout(save, SETTLED_MILLISECONDS);
  saveWork(currentWork()).catch(() => {});
}

/** @param {Work} work */
function showWork({ source, input, a, b }) {
  editor.text = source;
  byId("input").value = input;
  byId("compare").checked = Boolean(b);
  settingsA.flags = a;
  settingsB.flags = b ?? ["-O1"];
  changed();
}

async function openLink() {
  const work = await loadWork().catch(() => null);
  showWork(work ?? { ...examples[0], a: [] });
  if (work === null) byId("examples").after(element("span", "notice", "The link is damaged, so this is an example."));
}

/** @type {(name: string, content: BlobPart) => void} */
function download(name, content) {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

for (const [format, name] of [["exe", "program"], ["asm", "program.asm"]]) {
  byId(`get-${format}`).addEventListener("click", async () => {
    if (builder.waiting) builder.stop();
    const answer = await builder.ask({ do: "build", flags: [...settingsA.flags, `--emit=${format}`] }, editor.text);
    if (answer?.file?.length) download(name, answer.file);
    else if (answer) editor.mark(problemsOf(answer));
  });
}
byId("get-source").addEventListener("click", () => download("program.b", editor.text));
byId("clear").addEventListener("click", () => {
  showWork({ ...currentWork(), source: "" });
  editor.box.focus();
});
byId("examples").append(...examples.map((example, i) => new Option(example.title, String(i))));
byId("examples").addEventListener("change", () => byId("examples").value && showWork({ ...currentWork(), ...examples[Number(byId("examples").value)] }));
for (const id of ["settings-a", "settings-b", "compare", "input"]) byId(id).addEventListener("input", changed);
byId("compared").addEventListener("change", showComparison);
addEventListener("hashchange", openLink);
scrollTogether(sideA, sideB);
openLink();
// The browser compiles each part of the compiler when that first runs, for all workers at once.
builder.ask({ do: "compile" }, examples.map((example) => example.source).join(",[>]"));
