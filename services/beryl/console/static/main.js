// Logs in, shows the pages that the port's roles allow, and keeps the open one fresh.

import { Refusal, get, onSubmit } from "./api.js";
import { $, el, toast } from "./dom.js";
import { day } from "./format.js";
import { market } from "./market.js";
import { member } from "./member.js";
import { operator } from "./operator.js";

let pages = {};
let turn = 0;

async function start() {
  // A link's token is in its fragment, which no server is sent.
  const linked = new URLSearchParams(location.hash.slice(1)).get("token");
  if (linked) {
    sessionStorage.token = linked;
    history.replaceState(null, "", location.pathname);
  }
  $("login").hidden = Boolean(sessionStorage.token);
  if (!sessionStorage.token) return;
  try {
    welcome(await get("me"));
  } catch (error) {
    sessionStorage.clear();
    $("login").hidden = false;
    toast(error.message, false);
  }
}

function welcome(me) {
  const allowed = ([, page]) => page.roles.some((role) => me.roles.includes(role));
  pages = Object.fromEntries(Object.entries({ market, member, operator }).filter(allowed));
  $("who").textContent = [day(me.trading_date), me.mpid, `port ${me.port}`].filter(Boolean).join("  ·  ");
  $("log-out").hidden = false;
  $("tabs").replaceChildren(...Object.entries(pages).map(([name, page]) => el("a", { href: `#/${name}` }, page.title)));
  Object.values(pages).forEach((page) => page.setUp(me));
  if (Object.keys(pages).length) show();
  else $("trouble").textContent = "This port's roles allow no page";
}

async function show() {
  const asked = location.hash.slice(2);
  const name = Object.hasOwn(pages, asked) ? asked : Object.keys(pages)[0];
  for (const each of Object.keys(pages)) $(each).hidden = each !== name;
  for (const tab of $("tabs").children) tab.className = tab.hash === `#/${name}` ? "on" : "";
  for (const mine = ++turn; name && mine === turn;) {
    try {
      if (!document.hidden) await pages[name].refresh();
      $("trouble").textContent = "";
    } catch (error) {
      if (error.status === 401) return logOut();
      $("trouble").textContent = error instanceof Refusal ? error.message : "No answer from the exchange. What is shown is stale.";
      if (!(error instanceof Refusal)) console.error(error);
    }
    await new Promise((resolve) => setTimeout(resolve, pages[name].period));
  }
}

function logOut() {
  sessionStorage.clear();
  location.reload();
}

$("log-out").onclick = logOut;
onSubmit($("login"), ({ token }) => {
  sessionStorage.token = token.trim();
  start();
});
addEventListener("hashchange", () => (location.hash.startsWith("#token=") ? location.reload() : show()));
start();
