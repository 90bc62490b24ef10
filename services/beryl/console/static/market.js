// The market page. Only the rows in view are fetched and drawn, so a chain may be of any length.

import { call, get } from "./api.js";
import { $, button, el, table, tinted } from "./dom.js";
import { clock, count, day, instrument, strike } from "./format.js";
import { plot } from "./plot.js";
import { pick, setUpTicket } from "./ticket.js";

const ROW_PIXELS = 24;
const SPARE_ROWS = 10;
const PLOT_MILLISECONDS = 120000;
// A heading, its place in a quote, and its tint.
const QUOTE = [["Volume", 6, "dim"], ["Last", 5, ""], ["Size", 1, "dim"], ["Bid", 2, "bid"], ["Offer", 3, "offer"], ["Size", 4, "dim"]];
const PUTS = [...QUOTE.slice(2), QUOTE[1], QUOTE[0]];

const view = { expiry: 0, symbol: "", isCentred: false };

export const market = { title: "Market", roles: ["market-data", "operator"], period: 250, setUp, refresh };

function setUp(me) {
  setUpTicket(me);
  $("class").replaceChildren(...me.classes.map((name) => el("option", {}, name)));
  $("class").onchange = () => Object.assign(view, { expiry: 0, symbol: "", isCentred: false });
  const heads = (columns) => columns.map(([heading]) => tinted("", heading));
  $("chain-head").replaceChildren(...heads(QUOTE), tinted("strike", "Strike"), ...heads(PUTS));
  $("rungs").onmousedown = (event) => {
    const cell = event.target;
    if (!cell.symbol) return;
    event.preventDefault();
    view.symbol = cell.symbol;
    const sign = cell.classList.contains("bid") ? -1 : cell.classList.contains("offer") ? 1 : 0;
    if (sign) pick(cell.symbol, sign, cell.textContent, event.shiftKey);
  };
}

async function refresh() {
  const [chain, name, asked] = [$("chain"), $("class").value, view.expiry];
  if (!name) return;
  const rows = Math.ceil(chain.clientHeight / ROW_PIXELS) + 2 * SPARE_ROWS;
  const first = view.isCentred ? Math.max(Math.floor(chain.scrollTop / ROW_PIXELS) - SPARE_ROWS, 0) : -1;
  const [screen, book] = await Promise.all([
    get("market", { class: name, expiry: view.expiry, symbol: view.symbol, first, count: rows }),
    view.symbol && call("book", { symbol: view.symbol }),
  ]);
  if (name !== $("class").value || asked !== view.expiry) return;
  view.expiry = screen.expiry;
  drawHeading(screen);
  drawChain(screen);
  drawLists(screen);
  drawChosen(screen, book);
}

function drawHeading({ state, expiries }) {
  Object.assign($("class-state"), { textContent: state, className: state === "open" ? "good" : "warn" });
  const choose = (expiry) => () => Object.assign(view, { expiry, isCentred: false });
  const tabs = expiries.map(([expiry, date]) => button(day(date), choose(expiry), expiry === view.expiry ? "on" : ""));
  const fresh = el("span", { id: "expiries" }, ...tabs);
  if (!fresh.isEqualNode($("expiries"))) $("expiries").replaceChildren(...tabs);
}

function drawChain({ rows, first, total, money, ready }) {
  const [chain, rungs] = [$("chain"), $("rungs")];
  $("chain-height").style.height = `${total * ROW_PIXELS}px`;
  rungs.style.transform = `translateY(${first * ROW_PIXELS}px)`;
  if (!view.isCentred) {
    chain.scrollTop = (money + 0.5) * ROW_PIXELS - chain.clientHeight / 2;
    view.isCentred = ready;
    if (ready) view.symbol ||= rows[money - first]?.slice(2).find(Boolean)[0] ?? "";
  }
  while (rungs.children.length > rows.length) rungs.lastChild.remove();
  const hasRoots = new Set(rows.map((row) => row[1])).size > 1;
  rows.forEach(([price, root, call, put], index) => {
    const rung = rungs.children[index] ?? rungs.appendChild(el("div", {}, ...Array.from({ length: 13 }, () => el("span"))));
    rung.className = `rung ${["below", "money", "above"][Math.sign(first + index - money) + 1]}`;
    QUOTE.forEach((column, at) => drawCell(rung.children[at], call, column));
    PUTS.forEach((column, at) => drawCell(rung.children[7 + at], put, column));
    Object.assign(rung.children[6], { className: "strike", textContent: `${strike(price)}${hasRoots ? ` ${root}` : ""}` });
  });
}

function drawCell(cell, quote, [, place, tint]) {
  const [symbol, text] = quote ? [quote[0], count(quote[place])] : ["", ""];
  if (cell.textContent !== text) {
    const isTick = symbol === cell.symbol && tint !== "dim" && cell.textContent;
    if (isTick) cell.animate({ background: [+text > +cell.textContent ? "#3ecf8e44" : "#f2687a44", "#0000"] }, 500);
    cell.textContent = text;
  }
  cell.symbol = symbol;
  cell.className = symbol && symbol === view.symbol ? `${tint} chosen` : tint;
}

function drawLists({ trades, strategies, auctions, now }) {
  table($("trades"), {
    "<Time": (row) => tinted("dim", clock(row[0])),
    "<Series": (row) => instrument(row[1]),
    Size: (row) => count(row[2]),
    Price: (row) => row[3],
    "< ": (row) => tinted("info", row[4].slice(0, 9)),
  }, trades, "No trade since this page opened");
  const quote = Object.fromEntries(PUTS.map(([heading, place, tint], at) => [heading + " ".repeat(at), (row) => tinted(tint, count(row[place]))]));
  table($("strategies"), { "<Legs": (row) => instrument(row[0]), ...quote }, strategies, "No strategy has interest");
  table($("auctions"), {
    "<State": (row) => (row[5] > now ? tinted("warn", "running") : tinted("dim", "ended")),
    "<Kind": (row) => row[1],
    "<Series": (row) => instrument(row[0]),
    Size: (row) => tinted(row[2], `${row[2]} ${count(row[3])}`),
    Price: (row) => row[4],
  }, auctions, "No auction since this page opened");
}

function drawChosen({ plot: points, now }, book) {
  if (!book) return;
  const price = (level) => level?.price ?? "–";
  $("nbbo").textContent = `${instrument(book.symbol)}  ·  NBBO ${price(book.national_bid)} × ${price(book.national_offer)}`;
  $("plotted").textContent = instrument(book.symbol);
  const depth = Array.from({ length: Math.max(book.bids.length, book.offers.length) }, (_, at) => [book.bids[at], book.offers[at]]);
  table($("depth"), {
    Size: ([bid]) => count(bid?.size),
    Bid: ([bid]) => tinted("bid", bid?.price),
    Offer: ([, offer]) => tinted("offer", offer?.price),
    "Size ": ([, offer]) => count(offer?.size),
  }, depth, `The book is empty, and ${book.state}`);
  const earliest = Math.min(now - 10000, ...points.bid.slice(0, 1).map(([time]) => time), ...points.trades.map(([time]) => time));
  const start = Math.max(earliest, now - PLOT_MILLISECONDS);
  const since = (line) => line.filter((_, at) => (line[at + 1]?.[0] ?? now) >= start);
  plot($("price-plot"), [
    { name: "Bid", tint: "bid", style: "steps", points: since(points.bid) },
    { name: "Offer", tint: "offer", style: "steps", points: since(points.offer) },
    { name: "Trades", tint: "text", style: "dots", points: points.trades.filter(([time]) => time >= start) },
  ], { start, end: now, label: (units) => (units / 1e4).toFixed(2) });
}
