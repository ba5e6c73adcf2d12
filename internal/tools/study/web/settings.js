// @ts-check
// The settings, as the flags of `bfx build`, and the link that holds them with the program.

/** One form of settings. */
class Settings {
  /** @param {string} letter */
  constructor(letter) {
    this.form = /** @type {HTMLFormElement} */ (document.getElementById(`settings-${letter}`));
    this.form.append(/** @type {HTMLTemplateElement} */ (document.getElementById("settings")).content.cloneNode(true));
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.fields = /** @type {HTMLInputElement[]} */ ([...this.form.querySelectorAll("[name]")]);
    this.usual = this.fields.map(Settings.flagOf);
    this.form.querySelector("legend")?.append(letter.toUpperCase());
  }

  /** @param {HTMLInputElement} field */
  static flagOf(field) {
    if (field.name === "pass") return field.checked ? "" : `--disable-pass=${field.value}`;
    if (field.type === "checkbox") return field.checked ? `--${field.name}` : "";
    return field.name === "O" ? `-O${field.value}` : `--${field.name}=${field.value.trim()}`;
  }

  /** Those that differ from the defaults. */
  get flags() {
    return this.fields.map(Settings.flagOf).filter((flag, i) => flag !== this.usual[i]);
  }

  set flags(flags) {
    this.form.reset();
    for (const field of this.fields) {
      const prefix = field.name === "O" ? "-O" : `--${field.name}=`;
      const value = flags.find((flag) => flag.startsWith(prefix))?.slice(prefix.length);
      if (field.name === "pass") field.checked = !field.dataset.names?.split(" ").some((name) => flags.includes(`--disable-pass=${name}`));
      else if (field.type === "checkbox") field.checked = flags.includes(`--${field.name}`);
      else if (value && (field.type === "text" || [...field.children].some((option) => option.textContent === value))) field.value = value;
    }
  }

  showCommand() {
    this.form.querySelector("code")?.replaceChildren(["bfx build", ...this.flags, "program.b"].join(" "));
  }
}

/** @typedef {{source: string, input: string, a: string[], b?: string[]}} Work  b is there to compare with */

// A longer source is packed. One that is still too long for an address stays in this tab's storage.
const LONGEST_PLAIN = 4000;
const LONGEST_LINK = 1_500_000;
let savesBegun = 0;

/**
 * Gives false if the link cannot hold the source.
 * @type {(work: Work) => Promise<boolean>}
 */
async function saveWork({ source, input, a, b }) {
  const mine = ++savesBegun;
  const link = new URLSearchParams({ input, a: a.join(" "), ...(b && { b: b.join(" ") }) });
  let fits = true;
  if (source.length <= LONGEST_PLAIN) {
    link.set("source", source);
  } else {
    const bytes = new Uint8Array(await piped(source, new CompressionStream("gzip")));
    if (mine !== savesBegun) return true;
    let text = "";
    for (let i = 0; i < bytes.length; i += 8192) text += String.fromCharCode(...bytes.subarray(i, i + 8192));
    const packed = btoa(text).replaceAll("+", "-").replaceAll("/", "_");
    fits = packed.length <= LONGEST_LINK;
    link.set(fits ? "packed" : "stored", fits ? packed : "");
    try {
      if (!fits) sessionStorage.setItem("packed", packed);
    } catch {
      // The caller says that it is not kept.
    }
  }
  history.replaceState(null, "", `#${link}`);
  return fits;
}

/** @type {() => Promise<Work | undefined>} */
async function loadWork() {
  const link = new URLSearchParams(location.hash.slice(1));
  const packed = link.has("stored") ? sessionStorage.getItem("packed") : link.get("packed");
  const source = packed === null ? link.get("source")
    : new TextDecoder().decode(await piped(fromBase64(packed.replaceAll("-", "+").replaceAll("_", "/")), new DecompressionStream("gzip")));
  if (source === null) return undefined;
  return { source, input: link.get("input") ?? "", a: (link.get("a") ?? "").split(" "), b: link.get("b")?.split(" ") };
}
