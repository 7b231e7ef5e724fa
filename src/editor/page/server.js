// Talks to the server, one request at a time and in order. These messages are private, and may change in any release.

/**
 * @typedef {[number, number, number, number]} Bounds
 * @typedef {{stroke?: string, fill?: string, text?: string, page?: Bounds, picture?: Bounds, colour: string, width: number, dashed: boolean,
 *   x: number, y: number, anchor: string, size: number, length: number | null}} Ink
 * @typedef {{ink: Ink[], bounds: Bounds, pins: [number, number][], type?: string | null}} Piece
 * @typedef {{name: string, piece?: Piece, fault?: string}} Tool
 * @typedef {{name: string, names: string[], format: string, formats: string[], downloads: string[], tools: Tool[], tidies: boolean,
 *   runs: boolean}} Language
 */

/**
 * What a reading of the whole gives. `partial` is the code of the sound networks, and `owners` has the network of each line.
 * @typedef {{code: string | null, partial: string | null, owners: (number | null)[], faults: Fault[], advice: string | null,
 *   networks: Network[], unread: string[], switchedOff: Bounds[] | null}} Findings
 */

/**
 * @typedef {{error: boolean, code: string, message: string, hint: string | null, place: string, page: number | null,
 *   bounds: Bounds | null, network?: number | null, draft?: number | null}} Fault
 * @typedef {{unit: string | null, number: number, page: number | null, bounds: Bounds | null, corrected: boolean}} Network
 * @typedef {{errors: Record<number, Fault[]>, code: Record<number, string[]>}} Pending Of edited pages and networks, each read alone.
 * @typedef {{sound: number[], idle: number[], provisional: boolean, pending: Pending} & Partial<Findings>} Check
 * @typedef {{number: number, paper: Bounds, turns: number, printed: boolean}} Page
 * @typedef {{name: string | null, folder: string, watching: boolean, disk: "same" | "changed" | "gone", corrections: string,
 *   takesCorrections: boolean, recovered: string | null, trouble: string | null}} FileState
 * @typedef {{version: number, document: number, edition: number, stamp: string, whole: boolean, pieces: Record<string, Piece | null>,
 *   pages: {all: Page[] | null, traced: number[], changed: number[]}, result?: any, notice?: string, check?: Check,
 *   language?: Language, bloqqi?: import("./types.js").Shown | null, devices?: {tags: string[], chosen: number},
 *   history: {undo: boolean, redo: boolean, unsaved: boolean}, file: FileState}} Reply
 */

/** How often the server is asked whether the file, or another window, has changed anything. In milliseconds. */
const FOLLOW_PERIOD = 500;
const STOPPED = "The editor has stopped. Start it again with diagrammar edit, and it offers what was not saved.";

/** @type {number | null} */
let version = null;
let stamp = "";
/** The number of the document that the page shows. */
let shownDocument = 0;
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let waiting = 0;

const listeners = {
  /** @type {((reply: Reply) => void)[]} */
  close: [],
  /** @type {((reply: Reply) => void)[]} */
  reply: [],
  /** @type {((reply: Reply) => void)[]} */
  open: [],
  /** @type {((file: FileState) => void)[]} */
  file: [],
  /** @type {(text: string) => void} */
  notice: () => undefined,
};

/**
 * Hears of every reply.
 * @param {(reply: Reply) => void} listener
 */
export const onReply = (listener) => void listeners.reply.push(listener);

/**
 * Hears that the document is about to give way to another, so that all views of it can end.
 * @param {(reply: Reply) => void} listener
 */
export const onClose = (listener) => void listeners.close.push(listener);

/**
 * Hears that a document has been opened, once the page shows it.
 * @param {(reply: Reply) => void} listener
 */
export const onOpen = (listener) => void listeners.open.push(listener);

/** @param {(file: FileState) => void} listener */
export const onFile = (listener) => void listeners.file.push(listener);

/** @param {(text: string) => void} listener */
export const onNotice = (listener) => void (listeners.notice = listener);

/** @param {Response} response */
async function takeReply(response) {
  /** @type {Reply} */
  const reply = await response.json();
  ({ version, stamp } = reply);
  const isAnother = reply.document !== shownDocument;
  const closing = isAnother && shownDocument > 0 ? listeners.close : [];
  const opening = isAnother ? listeners.open : [];
  shownDocument = reply.document;
  for (const listener of listeners.file) listener(reply.file);
  for (const listener of [...closing, ...listeners.reply, ...opening]) listener(reply);
  return reply.result;
}

/**
 * Waits for its turn, and only then makes the body, which names the version that the page has.
 * @template T
 * @param {string} path
 * @param {() => BodyInit} body
 * @param {(response: Response) => Promise<T>} take
 * @returns {Promise<T | undefined>} Undefined if the user has been told of a failure.
 */
function post(path, body, take) {
  const done = queue.then(async () => {
    const response = await fetch(path, { method: "POST", body: body() }).catch(() => null);
    if (response?.ok) return take(response);
    listeners.notice(response ? await response.text() : STOPPED);
    return undefined;
  });
  queue = done.catch(() => undefined);
  return done;
}

/**
 * @template T
 * @param {Promise<T>} request
 */
function whileBusy(request) {
  document.body.ariaBusy = String(++waiting > 0);
  return request.finally(() => (document.body.ariaBusy = String(--waiting > 0)));
}

/**
 * @param {string} command
 * @param {Record<string, unknown>} [details]
 * @returns {Promise<any>} The result, or undefined if there is a notice instead.
 */
export function send(command, details = {}) {
  return whileBusy(post("command", () => JSON.stringify({ version, ...details, do: command }), takeReply));
}

/**
 * @param {File} file
 * @param {Record<string, unknown>} details
 */
export function upload(file, details) {
  const body = () => new Blob([JSON.stringify({ ...details, name: file.name, version }), "\n", file]);
  return whileBusy(post("open", body, takeReply));
}

/** @param {Record<string, unknown>} subject */
export function fetchFile(subject) {
  const asFile = async (/** @type {Response} */ response) => {
    const name = response.headers.get("Content-Disposition")?.split("''")[1] ?? "";
    return new File([await response.blob()], decodeURIComponent(name), { type: "application/octet-stream" });
  };
  return whileBusy(post("download", () => JSON.stringify(subject), asFile));
}

/** Keeps up with all that happens outside this window, for as long as it is open. */
export async function follow() {
  const isBehind = async (/** @type {Response} */ response) => {
    /** @type {{stamp: string, file: FileState}} */
    const status = await response.json();
    for (const listener of listeners.file) listener(status.file);
    return status.stamp !== stamp;
  };
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, FOLLOW_PERIOD));
    if (await post("status", () => "{}", isBehind)) await send("state", { version: null });
  }
}
