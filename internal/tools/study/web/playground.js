// @ts-check
// The playground: the work in hand, and compiling it again after each edit.

/** @type {{title: string, source: string, input: string}[]} */
const examples = JSON.parse(byId("data").textContent ?? "");
const [settingsA, settingsB] = [new Settings("a"), new Settings("b")];
const [compiler, builder] = [new Helper(), new Helper()];
const sourcePane = new Editor(changed);

/** @type {() => Work} */
const currentWork = () => ({ source: sourcePane.text, input: byId("input").value, a: settingsA.flags, b: byId("compare").checked ? settingsB.flags : undefined });

/** @type {(answer: Answer, prefix?: string) => Problem[]} */
const problemsOf = ({ problems, crash }, prefix = "") => (crash
  ? [{ severity: "error", message: crash, hint: "", line: 0, column: 0, endLine: 0, endColumn: 0 }]
  : (problems ?? []).map((problem) => ({ ...problem, message: prefix + problem.message })));

/** @param {string} text  stays until the next edit */
const announce = (text) => void (byId("announced").textContent = text);

// Compiling. An edit waits for a compilation that is under way, but not for long.

const PATIENCE_MILLISECONDS = 400;
let edits = 0;
let compiling = false;
let impatience = 0;

/** @returns {Promise<void>} */
async function compile() {
  compiling = true;
  const mine = edits;
  const { source, input, a, b } = currentWork();
  const first = await compiler.ask({ do: "compile", flags: a, input }, source);
  const second = first?.compilation && b && mine === edits ? await compiler.ask({ do: "compile", flags: b, input }, source) : undefined;
  clearTimeout(impatience);
  compiling = false;
  impatience = 0;
  if (mine !== edits) return compile();
  if (first?.compilation) showCompilation(first.compilation);
  if (first?.compilation?.unfolding) offer(first.compilation.unfolding);
  sourcePane.mark([...problemsOf(first ?? {}), ...(second && !second.compilation ? problemsOf(second, "with settings B: ") : [])]);
  document.body.classList.toggle("stale", !first?.compilation);
  byId("status").textContent = !first ? "Compiling was stopped." : first.compilation ? `${fileSize(shown).toLocaleString("en")} bytes` : "";
  showComparison(second?.compilation);
}

/** @param {string} flag  under which the program's loops show */
function offer(flag) {
  const button = element("button", "", "Show its loops");
  button.id = "unfold";
  button.addEventListener("click", () => {
    settingsA.flags = [flag, ...settingsA.flags];
    changed();
  });
  byId("notices").lastElementChild?.append(" ", button);
}

// Edits. The address holds the work, so a reload loses nothing.

let saving = 0;
let linkHoldsAll = true;

async function save() {
  clearTimeout(saving);
  saving = 0;
  linkHoldsAll = await saveWork(currentWork());
  if (!linkHoldsAll) announce("This source is too long for a link. Save it as a file.");
}

function changed() {
  const SETTLED_MILLISECONDS = 500; // a browser may ignore a quick run of changes to the address
  edits++;
  byId("status").textContent = "Compiling…";
  byId("settings-b").hidden = !byId("compare").checked;
  settingsA.showCommand();
  settingsB.showCommand();
  announce("");
  if (compiling) impatience ||= setTimeout(() => compiler.stop(), PATIENCE_MILLISECONDS);
  else compile();
  forgetSteps();
  clearTimeout(saving);
  saving = setTimeout(save, SETTLED_MILLISECONDS);
  if (sourcePane.view.state.doc.length <= LONGEST_PLAIN) saveWork(currentWork()).catch(() => {});
}

/**
 * Undo brings the old text back, and so does the browser's Back, even after a reload.
 * @type {(source: string, input: string) => Promise<void>}
 */
async function replaceProgram(source, input) {
  await save();
  history.pushState(null, "", location.href);
  stopRunning();
  typed = "";
  sourcePane.replace(source, input);
  showTab("program-panel");
  announce("Undo brings back what was here.");
}

async function openLink() {
  clearTimeout(saving);
  const work = await loadWork().catch(() => null);
  const { source, input, a, b } = work ?? { ...examples[0], a: [], b: undefined };
  byId("compare").checked = Boolean(b);
  settingsA.flags = a;
  settingsB.flags = b ?? ["-O1"];
  if (b) showTab("compare-panel");
  sourcePane.replace(source, input, edits > 0);
  if (work === null) announce("The link is damaged, so this is an example.");
}

/** @param {File} file */
async function openFile(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const wide = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  const [ook, others] = [file.name.endsWith(".ook"), settingsA.flags.filter((flag) => flag !== "--lang=ook")];
  await replaceProgram(new TextDecoder(wide).decode(bytes), byId("input").value);
  if (ook === settingsA.flags.includes("--lang=ook")) return;
  settingsA.flags = ook ? [...others, "--lang=ook"] : others;
  changed();
}

async function copyLink() {
  await save();
  if (!linkHoldsAll) return;
  try {
    await navigator.clipboard.writeText(location.href);
    announce("The link is copied.");
  } catch {
    announce("This browser does not let the page copy. The link is in the address bar.");
  }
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
    const answer = await builder.ask({ do: "build", flags: [...settingsA.flags, `--emit=${format}`] }, sourcePane.text);
    if (answer?.file?.length) download(name, answer.file);
    else if (answer) sourcePane.mark(problemsOf(answer));
  });
}
byId("get-source").addEventListener("click", () => download("program.b", sourcePane.text));
byId("open").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", async () => {
  for (const file of byId("file").files ?? []) await openFile(file);
  byId("file").value = "";
});
byId("copy-link").addEventListener("click", copyLink);
byId("undo").addEventListener("click", () => CM.undo(sourcePane.view));
byId("clear").addEventListener("click", async () => {
  await replaceProgram("", byId("input").value);
  sourcePane.view.focus();
});
byId("examples").append(...examples.map((example, i) => new Option(example.title, String(i))));
byId("examples").addEventListener("change", () => {
  const { source, input } = examples[Number(byId("examples").value)];
  byId("examples").value = "";
  replaceProgram(source, input);
});
byId("stop").addEventListener("click", () => builder.stop());
for (const id of ["settings-a", "settings-b", "compare", "input"]) byId(id).addEventListener("input", changed);
addEventListener("hashchange", openLink);
addEventListener("beforeunload", (event) => {
  const unsaved = saving && sourcePane.view.state.doc.length > LONGEST_PLAIN;
  if (unsaved || !linkHoldsAll) event.preventDefault();
});
openLink();
// The browser compiles each part of the compiler when that first runs, for all workers at once.
builder.ask({ do: "compile" }, examples.map((example) => example.source).join(",[>]"));
