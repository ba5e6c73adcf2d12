// @ts-check
// Runs in a worker, after Go's wasm_exec.js. The first message is the compiler, and each other a request for it.

const scope = /** @type {Worker & {Go: new () => {importObject: WebAssembly.Imports, run(instance: WebAssembly.Instance): void},
  serve(request: string, source: Uint8Array | undefined): {json: string, file: Uint8Array}}} */ (/** @type {unknown} */ (self));

scope.onmessage = (/** @type {MessageEvent<WebAssembly.Module>} */ { data: compiler }) => {
  const go = new scope.Go();
  const started = WebAssembly.instantiate(compiler, go.importObject).then((instance) => void go.run(instance));
  scope.onmessage = async ({ data: { request, source } }) => {
    try {
      await started;
      const { json, file } = scope.serve(JSON.stringify(request), source === undefined ? undefined : new TextEncoder().encode(source));
      scope.postMessage({ ...JSON.parse(json), file }, [file.buffer]);
    } catch (cause) {
      scope.postMessage({ crash: `The compiler stopped: ${cause}` });
    }
  };
};
