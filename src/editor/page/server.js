// Talks to the server, one command at a time and in order.

/**
 * @typedef {[number, number, number, number]} Bounds
 * @typedef {{stroke?: string, fill?: string, text?: string, page?: Bounds, colour: string, width: number, dashed: boolean,
 *   x: number, y: number, anchor: string, size: number, length: number | null}} Ink
 * @typedef {{ink: Ink[], bounds: Bounds, pins: [number, number][], type?: string | null}} Piece
 * @typedef {{error: boolean, message: string, hint: string | null, bounds: Bounds | null}} Fault
 * @typedef {{code: string | null, faults: Fault[], sound: number[], idle: number[]}} Check
 * @typedef {{name: string, piece?: Piece, fault?: string}} Tool
 * @typedef {{name: string, names: string[], format: string, formats: string[], tools: Tool[], tidies: boolean, runs: boolean}} Language
 * @typedef {{version: number, document: number, whole: boolean, pieces: Record<string, Piece | null>, result?: any, notice?: string, check?: Check,
 *   language?: Language, history: {undo: boolean, redo: boolean, unsaved: boolean},
 *   file: {name: string | null, watching: boolean, fault: string | null}}} Reply
 */

/** @type {number | null} */
let version = null;
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let waiting = 0;

/** The number of the document that the page shows. */
let shownDocument = 0;

const listeners = {
  /** @type {((reply: Reply) => void)[]} */
  close: [],
  /** @type {((reply: Reply) => void)[]} */
  reply: [],
  /** @type {((reply: Reply) => void)[]} */
  open: [],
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

/** @param {(text: string) => void} listener */
export const onNotice = (listener) => void (listeners.notice = listener);

/** @param {Reply} reply */
function announce(reply) {
  const isAnother = reply.document !== shownDocument;
  const closing = isAnother && shownDocument > 0 ? listeners.close : [];
  const opening = isAnother ? listeners.open : [];
  shownDocument = reply.document;
  for (const listener of [...closing, ...listeners.reply, ...opening]) listener(reply);
}

/**
 * @param {string} path
 * @param {() => BodyInit} body
 * @returns {Promise<any>} The result, or undefined if there is a notice instead.
 */
function post(path, body) {
  document.body.ariaBusy = String(++waiting > 0);
  const done = queue.then(async () => {
    try {
      const response = await fetch(path, { method: "POST", body: body() });
      if (!response.ok) {
        listeners.notice(await response.text());
        return undefined;
      }
      /** @type {Reply} */
      const reply = await response.json();
      version = reply.version;
      announce(reply);
      return reply.result;
    } catch (error) {
      listeners.notice(error instanceof TypeError ? "The editor has stopped. Start it again with diagrammar edit." : String(error));
      return undefined;
    } finally {
      document.body.ariaBusy = String(--waiting > 0);
    }
  });
  queue = done;
  return done;
}

/**
 * @param {string} command
 * @param {Record<string, unknown>} [details]
 */
export const send = (command, details = {}) => post("command", () => JSON.stringify({ ...details, do: command, version }));

/** @param {Blob} file */
export const upload = (file) => post("open", () => file);
