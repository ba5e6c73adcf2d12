// @ts-check
// All work is done by the compiler, as WebAssembly in workers, so that none can hold up the page.

/**
 * @typedef {{severity: "error" | "warning", message: string, hint: string, line: number, column: number, endLine: number, endColumn: number}} Problem
 * @typedef {{do: "compile" | "build" | "run" | "begin" | "go", flags?: string[], input?: string, step?: number, breakpoints?: number[]}} Job
 * @typedef {{output?: Uint8Array}} News  of a run; with no output, it waits for input
 * @typedef {{problems?: Problem[], compilation?: Compilation, moment?: Moment, ending?: string, file?: Uint8Array<ArrayBuffer>, crash?: string}} Answer
 */

/** @type {(base64: string) => Uint8Array<ArrayBuffer>} */
function fromBase64(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** @type {(bytes: BlobPart, through: GenericTransformStream) => Promise<ArrayBuffer>} */
const piped = (bytes, through) => new Response(new Blob([bytes]).stream().pipeThrough(through)).arrayBuffer();

const compilerModule = piped(fromBase64(byId("wasm").textContent ?? ""), new DecompressionStream("gzip")).then((wasm) => WebAssembly.compile(wasm));
const workerScript = URL.createObjectURL(new Blob([fromBase64(byId("worker").textContent ?? "")], { type: "text/javascript" }));

/** One worker, which takes a job at a time. */
class Helper {
  /** @type {Promise<Worker> | undefined} */
  worker;
  /** @type {((answer: Answer | undefined) => void) | undefined} */
  waiting;

  start() {
    this.worker ??= compilerModule.then((compiler) => {
      const worker = new Worker(workerScript);
      worker.postMessage(compiler);
      return worker;
    });
    return this.worker;
  }

  /**
   * Gives undefined if the job is stopped.
   * @type {(request: Job, source?: string, listen?: (news: News) => void) => Promise<Answer | undefined>}
   */
  ask(request, source, listen) {
    return new Promise((resolve) => {
      this.waiting = resolve;
      this.start().then((worker) => {
        worker.onmessage = ({ data }) => {
          if (this.waiting !== resolve) return;
          if (data.news) return listen?.(data.news);
          this.waiting = undefined;
          if (data.crash) this.stop();
          resolve(data);
        };
        worker.postMessage({ request, source });
      }, (cause) => resolve({ crash: `This browser cannot start the compiler: ${cause}` }));
    });
  }

  /** @param {{typed?: Uint8Array}} message  for the job in hand */
  tell(message) {
    this.worker?.then((worker) => worker.postMessage(message));
  }

  stop() {
    this.worker?.then((worker) => worker.terminate());
    this.waiting?.(undefined);
    this.worker = this.waiting = undefined;
  }
}
