// The pages of a document. One that has not been edited is shown as a PDF viewer shows it, with its
// pieces unseen on top. Pictures and pieces are fetched only for the pages in view.

import { box, byId, canvas, fit, inWorld, onStage, pan, pieces, shape, zoom } from "./canvas.js";
import { onReply, send } from "./server.js";

/** @import {Bounds, Page, Reply} from "./server.js" */

/** After this many milliseconds without scrolling, the pages in view are fetched. */
const PAUSE = 80;
/** With more pages in view, none is large enough to be edited, or to be looked at. */
const MOST_EDITED = 4;
const MOST_SHOWN = 24;
/** Below this scale the lettering of a print cannot be read. */
const LEGIBLE = 0.75;
/** In pixels, around what the view goes to. */
const MARGIN = 16;

/** @type {(Page & {element: SVGElement})[]} */
let pages = [];
/** @type {number[]} */
let traced = [];
/** The pages that show their print, and not their pieces.
 * @type {Set<number>} */
let inPrint = new Set();
/** @type {number[]} */
let changed = [];
let edition = 0;
let pause = 0;

export const hasPages = () => pages.length > 0;
const scale = () => onStage({ x: 1, y: 0 }).x - onStage({ x: 0, y: 0 }).x;

/** @param {number} y */
const pageAt = (y) => pages.filter((page) => page.paper[1] <= y).at(-1) ?? pages[0];

/** The top and the bottom of the view, in the drawing. */
function span() {
  const { top, bottom } = canvas.getBoundingClientRect();
  return { top: inWorld({ clientX: 0, clientY: top }).y, bottom: inWorld({ clientX: 0, clientY: bottom }).y };
}

/** The page in the upper part of the view. */
const currentPage = () => pageAt(span().top + Math.min(span().bottom - span().top, 600) / 3);

/** @param {Page} page */
function pictureOf({ number, paper: [x0, y0, x1, y1], turns }) {
  const [width, height] = turns % 2 === 0 ? [x1 - x0, y1 - y0] : [y1 - y0, x1 - x0];
  const transform = `translate(${(x0 + x1) / 2} ${(y0 + y1) / 2}) rotate(${-90 * turns})`;
  return shape("image", { href: `print/${number}?${edition}`, x: -width / 2, y: -height / 2, width, height, transform });
}

/** @param {Iterable<number>} ids */
function hideUnderPrint(ids) {
  for (const id of ids) {
    const own = pieces.get(id);
    const page = own && pageAt((own.piece.bounds[1] + own.piece.bounds[3]) / 2);
    own?.element.classList.toggle("printed", inPrint.has(page?.number ?? 0));
  }
}

function choosePrints() {
  const showsInk = byId("as-read").ariaPressed === "true";
  const printed = pages.filter((page) => page.printed && !showsInk && !changed.includes(page.number));
  const numbers = new Set(printed.map((page) => page.number));
  if ([...numbers].join() === [...inPrint].join()) return;
  inPrint = numbers;
  for (const page of pages) page.element.classList.toggle("in-print", inPrint.has(page.number));
  hideUnderPrint(pieces.keys());
}

/** @param {Page & {element: SVGElement}} page */
function addPicture(page) {
  const picture = page.element.appendChild(pictureOf(page));
  picture.addEventListener("error", () => {
    page.printed = false;
    choosePrints();
  });
}

function fetchPagesInView() {
  const { top, bottom } = span();
  const inView = pages.filter(({ paper }) => paper[3] > top && paper[1] < bottom);
  for (const page of pages) {
    const picture = page.element.querySelector("image");
    const isNear = inView.length <= MOST_SHOWN && inView.some((own) => Math.abs(own.number - page.number) <= 1);
    if (!isNear) picture?.remove();
    else if (!picture && page.printed) addPicture(page);
  }
  const lacking = inView.map((page) => page.number).filter((number) => !traced.includes(number));
  if (lacking.length > 0 && inView.length <= MOST_EDITED) void send("show-pages", { ids: lacking });
}

function followView() {
  if (!hasPages()) return;
  /** @type {HTMLInputElement} */
  const field = byId("page-number");
  if (document.activeElement !== field) field.value = String(currentPage()?.number);
  clearTimeout(pause);
  pause = setTimeout(fetchPagesInView, PAUSE);
}

/** @param {Reply} reply */
function showPages(reply) {
  ({ traced, changed } = reply.pages);
  edition = reply.edition;
  if (reply.pages.all) {
    pages = reply.pages.all.map((page) => ({ ...page, element: shape("g", {}) }));
    pages.forEach(({ element, paper }) => element.append(box(paper, 0, "sheet")));
    inPrint = new Set();
    byId("papers").replaceChildren(...pages.map((page) => page.element));
    document.body.classList.toggle("paged", hasPages());
    byId("paging").hidden = pages.length < 2;
    byId("as-read").hidden = !pages.some((page) => page.printed);
    byId("page-count").textContent = `of ${pages.at(-1)?.number}`;
    followView();
  }
  choosePrints();
  if (hasPages()) hideUnderPrint(Object.keys(reply.pieces).map(Number));
}

/** @param {Page | undefined} page */
function turnTo(page) {
  if (page) pan(0, MARGIN - onStage({ x: 0, y: page.paper[1] }).y);
}

/**
 * Fits the width of a page into the view, or else all of the drawing.
 * @param {Page | undefined} [page]
 */
export function fitView(page = currentPage()) {
  if (!page) return fit();
  const [x0, , x1] = page.paper;
  zoom((canvas.getBoundingClientRect().width - 2 * MARGIN) / (x1 - x0) / scale());
  pan(MARGIN - onStage({ x: x0, y: 0 }).x, 0);
  turnTo(page);
}

export const showStart = () => fitView(pages[0]);

/**
 * Brings a place to the middle of the view, large enough to be read if it fits so.
 * @param {Bounds} bounds
 */
export function goTo([x0, y0, x1, y1]) {
  const { width, height } = canvas.getBoundingClientRect();
  const wanted = Math.min(LEGIBLE, (width - 2 * MARGIN) / (x1 - x0));
  if (scale() < wanted) zoom(wanted / scale());
  const [start, end] = [onStage({ x: x0, y: y0 }), onStage({ x: x1, y: y1 })];
  /** @type {(from: number, to: number, room: number) => number} */
  const shift = (from, to, room) => (from >= 0 && to <= room ? 0 : Math.max((room - from - to) / 2, MARGIN - from));
  pan(shift(start.x, end.x, width), shift(start.y, end.y, height));
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const by = { PageDown: 1, PageUp: -1 }[event.key];
  const page = currentPage();
  if (!by || !page) return;
  event.preventDefault();
  turnTo(pages[pages.indexOf(page) + by]);
}

export function listenForPages() {
  onReply(showPages);
  new MutationObserver(followView).observe(byId("world"), { attributeFilter: ["transform"] });
  document.addEventListener("keydown", onKey);
  /** @type {HTMLInputElement} */
  const field = byId("page-number");
  field.onkeydown = (event) => event.stopPropagation();
  field.onchange = () => turnTo(pages.find((page) => page.number >= Number(field.value)) ?? pages.at(-1));
  byId("as-read").onclick = () => {
    byId("as-read").ariaPressed = String(byId("as-read").ariaPressed !== "true");
    choosePrints();
  };
}
