// @ts-check
// Runs in a worker, after Go's wasm_exec.js. The first message is the compiler, and each other a request for it, or typing for a run.

/**
 * What cmd/playground adds, and Go's own script.
 * @typedef {{goMemory: WebAssembly.ExportValue, Go: new () => {importObject: WebAssembly.Imports, run(instance: WebAssembly.Instance): Promise<void>},
 *   serve(request: string, source: Uint8Array, host: Host): void, type(bytes: Uint8Array | undefined): void}} Compiler
 * @typedef {{write(output: Uint8Array<ArrayBuffer>): void, wait(): void, answer(json: string, file: Uint8Array<ArrayBuffer>): void}} Host
 */

const scope = /** @type {Worker & Compiler} */ (/** @type {unknown} */ (self));

/** @type {Host} */
const host = {
  write: (output) => scope.postMessage({ news: { output } }, [output.buffer]),
  wait: () => scope.postMessage({ news: {} }),
  answer: (json, file) => scope.postMessage({ ...JSON.parse(json), file }, [file.buffer]),
};

/** @param {unknown} cause */
const crash = (cause) => scope.postMessage({ crash: `The compiler stopped: ${cause}` });

scope.onmessage = (/** @type {MessageEvent<WebAssembly.Module>} */ { data: compiler }) => {
  const go = new scope.Go();
  const started = WebAssembly.instantiate(compiler, go.importObject).then((instance) => {
    scope.goMemory = instance.exports.mem; // for the code that a run compiles
    // Go's main returns only if it has died.
    go.run(instance).then(() => crash("it ran out of memory, or failed"), crash);
  });
  scope.onmessage = async (/** @type {MessageEvent<{request?: object, source?: string, typed?: Uint8Array}>} */ { data: { request, source, typed } }) => {
    try {
      await started;
      if (request) scope.serve(JSON.stringify(request), new TextEncoder().encode(source), host);
      else scope.type(typed);
    } catch (cause) {
      crash(cause);
    }
  };
};
