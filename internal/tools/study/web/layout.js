// @ts-check
// Dividers that resize the panes beside them, and tabs.

/** @param {HTMLElement} divider */
function setUpDivider(divider) {
  const LEAST_PIXELS = 60;
  const KEY_PIXELS = 30;
  const [before, after] = /** @type {HTMLElement[]} */ ([divider.previousElementSibling, divider.nextElementSibling]);
  const across = divider.ariaOrientation === "vertical";
  /** @type {(pane: HTMLElement) => number} */
  const sizeOf = (pane) => (across ? pane.offsetWidth : pane.offsetHeight);
  /** @param {number} wanted  the size of the pane before */
  const resize = (wanted) => {
    const both = sizeOf(before) + sizeOf(after);
    const growth = Number(getComputedStyle(before).flexGrow) + Number(getComputedStyle(after).flexGrow);
    const share = Math.max(LEAST_PIXELS, Math.min(both - LEAST_PIXELS, wanted)) / both;
    before.style.flexGrow = String(growth * share);
    after.style.flexGrow = String(growth * (1 - share));
    divider.ariaValueNow = String(Math.round(100 * share));
  };
  divider.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  });
  divider.addEventListener("pointermove", (event) => {
    const { left, top } = before.getBoundingClientRect();
    if (divider.hasPointerCapture(event.pointerId)) resize(across ? event.clientX - left : event.clientY - top);
  });
  divider.addEventListener("keydown", (event) => {
    const direction = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (direction) resize(sizeOf(before) + direction * KEY_PIXELS);
  });
}

/**
 * Shows the panel with this id, and hides those of the other tabs in its list.
 * @param {string} panel
 */
function showTab(panel) {
  for (const tab of document.querySelector(`[aria-controls="${panel}"]`)?.parentElement?.children ?? []) {
    const id = tab.getAttribute("aria-controls") ?? "";
    tab.ariaSelected = String(id === panel);
    byId(id).classList.toggle("behind", id !== panel);
  }
}

for (const divider of document.querySelectorAll('[role="separator"]')) setUpDivider(/** @type {HTMLElement} */ (divider));
for (const tab of document.querySelectorAll('[role="tab"]')) tab.addEventListener("click", () => showTab(tab.getAttribute("aria-controls") ?? ""));
showTab("program-panel");
showTab("loops-panel");
