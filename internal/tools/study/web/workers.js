// @ts-check
// All work is done by the compiler, as WebAssembly in workers, so that none can hold up the page.

/**
 * @typedef {{severity: string, message: string, hint: string, line: number, column: number, endLine: number, endColumn: number}} Problem
 * @typedef {{do: "compile" | "build" | "begin" | "go", flags?: string[], input?: string, step?: number}} Job
 * @typedef {{problems?: Problem[], compilation?: Compilation, moment?: Moment, file?: Uint8Array<ArrayBuffer>, crash?: string}} Answer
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
   * @type {(request: Job, source?: string) => Promise<Answer | undefined>}
   */
  ask(request, source) {
    return new Promise((resolve) => {
      this.waiting = resolve;
      this.start().then((worker) => {
        worker.onmessage = ({ data }) => {
          if (this.waiting !== resolve) return;
          this.waiting = undefined;
          if (data.crash) this.stop();
          resolve(data);
        };
        worker.postMessage({ request, source });
      }, (cause) => resolve({ crash: `This browser cannot start the compiler: ${cause}` }));
    });
  }

  stop() {
    this.worker?.then((worker) => worker.terminate());
    this.waiting?.(undefined);
    this.worker = this.waiting = undefined;
  }
}
