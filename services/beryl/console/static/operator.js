// The operator's page.

import { act, get, offerReports, onSubmit } from "./api.js";
import { $, action, el, table, tinted } from "./dom.js";
import { count, instrument, stampClock } from "./format.js";
import { plot } from "./plot.js";
import { GAUGE, byUrgency } from "./risk.js";

const PLOT_MILLISECONDS = 120000;
const GAUGES_SHOWN = 100;
const TINTS = { primary: "good", standby: "info", follower: "info", gateway: "", bridge: "", down: "bad", failed: "bad" };
// Totals, from which rates are worked out over a few of them.
let samples = [];
const SPAN = 3;

export const operator = { title: "Operator", roles: ["operator"], period: 1000, setUp, refresh };

function setUp(me) {
  $("halt-all").onclick = () => confirm("Halt every class?") && act("halt", {}, "Every class is halted");
  $("resume-all").onclick = () => act("resume", {}, "The classes will reopen");
  onSubmit($("set-rpm"), (given) => act("set_rpm", { ...given, limit: +given.limit }, "The limit is set"));
  onSubmit($("correct"), ({ trade, action: asked, price }) => {
    const trade_id = +trade;
    if (asked === "nullify") act("nullify", { trade_id });
    else if (asked === "adjust") act("adjust", { trade_id, price });
    else act("review", { trade_id, catastrophic: asked === "catastrophic", theoretical_price: price.trim() || null });
  });
  offerReports($("all-reports"), me.reports, "exchange");
}

async function refresh() {
  const status = await get("operator");
  const site = status.site ?? { role: "unknown", parts: [], alarms: ["The coordinator is down"] };
  drawSite(site);
  drawPlots(status, site);
  table($("classes"), {
    "<Class": (each) => each.underlying,
    Shard: (each) => each.shard,
    Series: (each) => count(each.series),
    "<State": (each) => tinted(each.state === "open" ? "good" : "warn", each.state),
    "": ({ underlying, state }) => {
      const verb = state === "halted" ? "resume" : "halt";
      return action(verb === "halt" ? "Halt" : "Resume", underlying, () => act(verb, { underlying }));
    },
  }, status.classes);
  table($("sessions"), {
    "<Port": (each) => each.port,
    "<Kind": (each) => each.protocol,
    "<On": (each) => tinted("dim", each.gateway),
    Open: (each) => each.count,
  }, site.parts.flatMap((part) => part.streams.map((each) => ({ ...each, gateway: part.name }))));
  table($("limits"), { ...GAUGE, "": reset }, byUrgency(status.risk).slice(0, GAUGES_SHOWN));
  table($("corrections"), {
    "<Time": (each) => tinted("dim", stampClock(each.stamp)),
    Trade: (each) => each.trade_id,
    "<Series": (each) => instrument(each.symbol),
    "<Ruling": (each) => tinted(each.ruling === "referred" ? "warn" : "", each.ruling),
    Was: (each) => each.traded_price,
    Now: (each) => (each.ruling === "nullified" ? "" : each.price),
    "<By": (each) => each.author,
  }, status.corrections);
}

function reset({ engaged, protection, subject, scope }) {
  const verbs = {
    rpm: ["reset_rpm", { subject }],
    "arm2-firm": ["reset_arm2_firm", { firm: subject }],
    "arm2-class": ["reset_arm2", { mpid: subject, underlying: scope }],
  };
  const verb = verbs[protection];
  return engaged && verb ? action("Reset", `${protection} ${subject} ${scope}`, () => act(...verb, `${subject} is reset`)) : "";
}

function drawSite({ role, term, other, parts, alarms }) {
  $("site").textContent = `${role} site${term ? `, term ${term}` : ""}  ·  other site: ${other?.role ?? "none heard"}`;
  $("alarms").replaceChildren(...alarms.map((each) => el("div", {}, each)));
  const hasStandby = (part) => parts.some((each) => each.source === part.source && each.role === "standby");
  const switchOver = ({ source }) => confirm(`Switch ${source} to its standby?`) && act("switch_over", { source }, `${source} has switched over`);
  table($("parts"), {
    "<Part": (each) => each.name,
    "<Role": (each) => tinted(TINTS[each.role] ?? "warn", each.role),
    Epoch: (each) => each.epoch || "",
    Records: (each) => (each.source ? count(each.records) : ""),
    "Standby lag": (each) => (["standby", "catching-up"].includes(each.role) ? count(each.behind) : ""),
    "DR lag": (each) => count(each.remote_behind),
    Memory: (each) => (each.memory ? `${count(Math.round(each.memory / 2 ** 20))} MiB` : ""),
    "": (each) => (each.role === "primary" && hasStandby(each) ? action("Switch", each.source, () => switchOver(each)) : ""),
  }, parts);
}

function drawPlots({ sources, latency }, { parts }) {
  const end = Date.now();
  const total = (list, name) => list.reduce((sum, each) => sum + each[name], 0);
  const isWhole = parts.length && sources.every((each) => each.up);
  if (isWhole) samples.push({ time: end, requests: total(parts, "requests"), trades: total(sources, "trades"), counts: latency.counts });
  samples = samples.filter((each) => each.time > end - PLOT_MILLISECONDS);
  const line = (name, tint, value) => {
    const points = samples.slice(1).map((now, at) => [now.time, value(now, samples[Math.max(at + 1 - SPAN, 0)])]);
    return { name, tint, points };
  };
  const rate = (name) => (now, before) => Math.max(now[name] - before[name], 0) / ((now.time - before.time) / 1000);
  const quantile = (share) => (now, before) => {
    const counts = now.counts.map((each, at) => each - (before.counts[at] ?? 0));
    const rank = share * counts.at(-1);
    const at = counts.findIndex((each) => each >= rank);
    if (!(rank > 0) || at >= latency.bounds.length) return null;
    const [below, low] = [counts[at - 1] ?? 0, latency.bounds[at - 1] ?? 0];
    return 1000 * (low + ((latency.bounds[at] - low) * (rank - below)) / (counts[at] - below));
  };
  const axes = { start: Math.min(samples[1]?.time ?? end, end - 10000), end, floor: 0 };
  const rates = [line("Requests", "accent", rate("requests")), line("Trades", "info", rate("trades"))];
  plot($("rate-plot"), rates, { ...axes, label: (value) => count(Math.round(value)) });
  const times = [line("Median", "accent", quantile(0.5)), line("p99", "warn", quantile(0.99))];
  plot($("latency-plot"), times, { ...axes, label: (value) => value.toFixed(1) });
}
