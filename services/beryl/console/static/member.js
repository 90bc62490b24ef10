// The Member Firm Portal.

import { act, get, offerReports } from "./api.js";
import { $, action, table, tinted } from "./dom.js";
import { count, instrument, stampClock } from "./format.js";
import { GAUGE, byUrgency } from "./risk.js";

const FILLS = ["fill", "leg-fill"];

export const member = { title: "Member", roles: ["trading", "quoting"], period: 1000, setUp, refresh };

function setUp(me) {
  $("kill").onclick = () => confirm(`Cancel all that ${me.mpid} has open, and block more?`) && act("mass_cancel", { block: true });
  $("unblock").onclick = () => act("unblock", {});
  $("reenter").onclick = () => act("reenter", {});
  offerReports($("own-reports"), me.own_reports, "member");
}

function giveUp({ trade_id, side, clearing_firm }) {
  const firm = prompt("Give this trade up to which clearing member?", clearing_firm);
  if (firm !== null) act("reallocate", { trade_id, side, clearing_firm: firm.trim() });
}

async function refresh() {
  const { open, orders, fills, notices, risk } = await get("member");
  const side = (each) => tinted(each.side, each.side);
  $("open-count").textContent = open > orders.length ? `the latest ${orders.length} of ${count(open)}` : open || "";
  table($("orders"), {
    "<Id": (each) => each.id,
    "<Series": (each) => instrument(each.symbol),
    "<Side": side,
    Limit: (each) => each.price ?? "market",
    Size: (each) => count(each.size),
    Filled: (each) => count(each.filled),
    "<Lasts": (each) => each.time_in_force,
    "": ({ id, symbol }) => action("Cancel", `${id} ${symbol}`, () => act("cancel", { id, symbol })),
  }, orders, "No open order");
  table($("fills"), {
    "<Time": (each) => tinted("dim", stampClock(each.stamp)),
    "<Kind": (each) => tinted(FILLS.includes(each.kind) ? "" : "warn", each.kind),
    "<Id": (each) => each.id || "quote",
    "<Series": (each) => instrument(each.symbol),
    "<Side": side,
    Size: (each) => count(each.last_size),
    Price: (each) => each.last_price,
    Trade: (each) => tinted("dim", each.trade_id),
    "": (each) => FILLS.includes(each.kind) && /^[^+-].*\d{8}$/.test(each.symbol) ? [
      action("Give up", `${each.trade_id} ${each.side}`, () => giveUp(each)),
      action("Review", each.trade_id, () => confirm("Have this trade reviewed as an obvious error?") && act("review", { trade_id: each.trade_id })),
    ] : "",
  }, fills, "No recent fill");
  table($("notices"), {
    "<Time": (each) => tinted("dim", stampClock(each.stamp)),
    "<Reason": (each) => tinted("warn", each.reason),
    "<About": (each) => each.id || each.subject,
    "<Text": (each) => each.text,
  }, notices);
  table($("risk"), GAUGE, byUrgency(risk));
}
