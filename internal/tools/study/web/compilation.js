// @ts-check
// Draws a compilation: the linked panes, the loops and the file.

/**
 * @typedef {[text: number, start: number, end: number]} PackedRow
 * @typedef {{source: string, heading: string, strings: string[], stages: {pass: string, summary: string, rows: PackedRow[] | null}[],
 *   assembly: PackedRow[], bytes: string[], loops: Loop[], measured: string,
 *   parts: {name: string, offset: number, size: number}[], notices: string[], unfolding: string}} Compilation
 */

/** @type {Compilation} */
let shown = { source: "", heading: "", strings: [], stages: [], assembly: [], bytes: [], loops: [], measured: "", parts: [], notices: [], unfolding: "" };
let largestShare = 0;

const [irPane, assemblyPane, bytesPane, loopsPane] = ["ir", "assembly", "bytes", "loops"].map((id) => new Pane(id, select));

/** @type {(span: Span, from?: Pane | SourceView) => void} */
function select(span, from) {
  const sameRows = from === assemblyPane || from === bytesPane;
  sourcePane.light(span, from !== sourcePane);
  irPane.light(span, from !== irPane);
  assemblyPane.light(span, !sameRows);
  bytesPane.light(span, false);
  loopsPane.light(span, from !== loopsPane);
}

/** @type {(of: Compilation, rows: PackedRow[]) => Row[]} */
const unpack = (of, rows) => rows.map(([text, start, end]) => ({ text: of.strings[text], start, end }));

/** @type {(of: Compilation, index: number) => Row[]} */
function stageRows(of, index) {
  const rows = of.stages[index]?.rows;
  return index < 0 ? [] : rows ? unpack(of, rows) : stageRows(of, index - 1);
}

/** @type {(of: Compilation) => number} */
const fileSize = (of) => of.parts.reduce((total, part) => total + part.size, 0);

function showStage() {
  const index = Number(byId("pass").value);
  const rows = byId("changes").checked ? difference(stageRows(shown, index - 1), stageRows(shown, index)) : stageRows(shown, index);
  byId("summary").textContent = shown.stages[index]?.summary ?? "";
  irPane.show(rows);
  if (byId("changes").checked) irPane.reveal(Math.max(0, rows.findIndex((row) => row.style)));
  irPane.light(sourcePane.span, true);
}

/**
 * Stays on the pass that was picked, if there still is one.
 * @param {Compilation} before
 */
function showStages(before) {
  const picked = Number(byId("pass").value);
  /** @type {(of: Compilation) => string[]} */
  const names = (of) => of.stages.map(({ pass }, i) => `${pass} ${of.stages.slice(0, i).filter((stage) => stage.pass === pass).length}`);
  const same = picked === before.stages.length - 1 ? -1 : names(shown).indexOf(names(before)[picked]);
  byId("pass").replaceChildren(...shown.stages.map((stage, i) => new Option(`${i}. ${stage.pass}${stage.rows ? "" : " (no change)"}`, String(i))));
  byId("pass").value = String(same < 0 ? shown.stages.length - 1 : same);
  showStage();

  const assembly = unpack(shown, shown.assembly);
  assemblyPane.show(assembly.map((row) => ({ ...row, style: row.text.startsWith(";") ? "comment" : row.text.startsWith(" ") ? "" : "label" })));
  bytesPane.show(assembly.map((row, i) => ({ ...row, text: shown.bytes[i] })));
}

/** @type {(loop: Loop) => number} */
const heatOf = (loop) => (loop.share ? (loop.share / largestShare) ** 0.25 : 0);

/** @type {(share: number) => string} */
const percent = (share) => `${(100 * share).toFixed(1)}%`;

function showLoops() {
  const loops = byId("hottest").checked ? shown.loops.filter((loop) => loop.share).sort((a, b) => b.share - a.share) : shown.loops;
  loopsPane.show(loops.map((loop) => {
    const text = [...sourcePane.textOf({ start: loop.start, end: Math.min(loop.end, loop.start + 200) })].filter((c) => COMMANDS.includes(c)).join("");
    const columns = [loop.place.padEnd(8), (text.length > 18 ? `${text.slice(0, 17)}…` : text).padEnd(18), (loop.share ? percent(loop.share) : "").padStart(6), loop.became.padEnd(16), loop.why];
    if (loop.inFallback) columns.push(`(${percent(loop.inFallback)} in a fallback)`);
    return { start: loop.start, end: loop.end, text: columns.join("  "), heat: heatOf(loop) };
  }));
}

function showFile() {
  byId("map").replaceChildren();
  byId("parts").replaceChildren();
  byId("size").textContent = `${fileSize(shown).toLocaleString("en")} bytes`;
  shown.parts.forEach((part, i) => {
    const bar = element("div", "");
    const swatch = element("span", "swatch");
    bar.style.background = swatch.style.background = part.name === "padding" ? "var(--line)" : `hsl(${(210 + 67 * i) % 360} 55% 55%)`;
    bar.style.flexGrow = String(part.size);
    bar.title = part.name;
    byId("map").append(bar);
    byId("parts").append(element("tr", "", element("td", "", swatch, part.name), element("td", "", `0x${part.offset.toString(16)}`), element("td", "", String(part.size))));
  });
}

/** @param {Compilation} compilation */
function showCompilation(compilation) {
  const before = shown;
  shown = compilation;
  largestShare = shown.loops.reduce((most, loop) => Math.max(most, loop.share), 0);
  sourcePane.load(shown);
  byId("heading").textContent = shown.heading;
  byId("counted").textContent = `Shares are of ${shown.measured}.`;
  byId("notices").replaceChildren(...shown.notices.map((text) => element("p", "notice", text)));
  showStages(before);
  showLoops();
  showFile();
}

byId("pass").addEventListener("change", () => {
  byId("changes").checked = true;
  showStage();
});
byId("changes").addEventListener("change", showStage);
byId("hottest").addEventListener("change", () => {
  byId("loops").scrollTop = 0;
  showLoops();
});
byId("heat").addEventListener("change", () => sourcePane.draw());
scrollTogether(assemblyPane, bytesPane);
byId("theme").addEventListener("click", () => {
  const style = document.documentElement.style;
  const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = dark ? "light" : "dark";
});
