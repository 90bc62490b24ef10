// The columns of a table of risk gauges.

import { el, tinted } from "./dom.js";
import { count } from "./format.js";

export const GAUGE = {
  "<Protection": (each) => each.protection,
  "<Of": (each) => [each.subject, each.scope, each.name].filter(Boolean).join(" "),
  Used: (each) => (each.limit ? `${count(each.used)} / ${count(each.limit)}${each.window ? ` in ${each.window}` : ""}` : ""),
  " ": (each) => (each.limit ? el("meter", { max: each.limit, low: each.limit * 0.7, high: each.limit * 0.9, optimum: 0, value: each.used }) : ""),
  "<State": (each) => (each.engaged ? tinted("bad", "ENGAGED") : tinted("dim", "clear")),
};

// Those that are engaged come first, and then the fullest.
export function byUrgency(gauges) {
  const urgency = (each) => (each.engaged ? 2 : each.used / (each.limit || 1));
  return gauges.toSorted((one, other) => urgency(other) - urgency(one));
}
