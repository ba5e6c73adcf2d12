// @ts-check
// The code under two settings, side by side.

/** Under settings B. @type {Compilation | undefined} */
let other;

const [sideA, sideB] = ["side-a", "side-b"].map((id) => new Pane(id, (span) => {
  select(span);
  for (const side of [sideA, sideB]) side.light(span, false);
}));

/** @param {Compilation | undefined} underB */
function showComparison(underB) {
  other = underB;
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

byId("compared").addEventListener("change", () => showComparison(other));
scrollTogether(sideA, sideB);
