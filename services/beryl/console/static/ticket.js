// The order ticket, for one series or for a spread.

import { act, onSubmit } from "./api.js";
import { $, button, el } from "./dom.js";
import { instrument } from "./format.js";

const MOST_LEGS = 8;
// Each has a symbol, a sign, a ratio, and the price that was clicked.
let legs = [];

export function setUpTicket(me) {
  $("ticket-panel").hidden = !me.roles.includes("trading");
  draw();
  onSubmit($("ticket"), ({ size, price, lasts, origin }) => {
    const [first] = legs;
    const order = legs.length > 1
      ? { symbol: legs.map((leg) => [leg.sign * leg.ratio, leg.symbol]), side: "buy" }
      : { symbol: first.symbol, side: first.sign > 0 ? "buy" : "sell" };
    act("order", { ...order, size: +size, price: price.trim() || null, time_in_force: lasts, origin });
  });
}

export function pick(symbol, sign, price, isAdded) {
  const kept = isAdded ? legs.filter((leg) => leg.symbol !== symbol) : [];
  legs = [...kept.slice(0, MOST_LEGS - 1), { symbol, sign, ratio: 1, price: +price }];
  draw();
}

function draw() {
  const isSpread = legs.length > 1;
  const rows = legs.map((leg) => {
    const change = (edit) => (event) => { edit(event.target); draw(); };
    const flip = button(leg.sign > 0 ? "Buy" : "Sell", change(() => { leg.sign *= -1; }), leg.sign > 0 ? "buy" : "sell");
    const ratio = el("input", { type: "number", min: 1, value: leg.ratio, disabled: !isSpread, ariaLabel: "Ratio" });
    ratio.onchange = change((input) => { leg.ratio = +input.value; });
    const remove = button("×", change(() => { legs = legs.filter((each) => each !== leg); }));
    return el("div", { className: "leg" }, flip, ratio, instrument(leg.symbol), remove);
  });
  $("legs").replaceChildren(...rows);
  const net = legs.reduce((sum, leg) => sum + leg.price * (isSpread ? leg.sign * leg.ratio : 1), 0);
  $("ticket").price.value = legs.length && legs.every((leg) => leg.price) ? net.toFixed(2) : "";
  const isSale = legs.length === 1 && legs[0].sign < 0;
  $("send").disabled = !legs.length;
  $("send").classList.toggle("sell", isSale);
  $("send").textContent = isSpread ? "Send spread (a credit is negative)" : isSale ? "Sell" : "Buy";
}
