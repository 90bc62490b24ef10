// Talks to the server. The token stays in this tab, and goes in a header.

import { el, toast } from "./dom.js";

export class Refusal extends Error {}

async function request(path, options = {}) {
  const headers = { Authorization: `Bearer ${sessionStorage.token}` };
  const response = await fetch(`api/${path}`, { ...options, headers });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Refusal(error), { status: response.status });
}

export const get = async (path, query = {}) => (await request(`${path}?${new URLSearchParams(query)}`)).json();
export const call = async (verb, given) => (await request(`do/${verb}`, { method: "POST", body: JSON.stringify(given) })).json();

// Performs a verb, and says what came of it.
export async function act(verb, given, done = "Done") {
  try {
    const result = await call(verb, given);
    const ruling = result?.ruling && `Trade ${result.trade_id}: ${result.ruling}. ${result.text}`;
    toast(ruling || result?.text || done, result?.accepted !== false);
  } catch (error) {
    toast(error instanceof Refusal ? error.message : "No answer. It may have taken effect.", false);
  }
}

export function onSubmit(form, handle) {
  form.onsubmit = (event) => {
    event.preventDefault();
    handle(Object.fromEntries(new FormData(form)));
  };
}

// Fills a form with the reports that can be had, of the member or of the whole exchange.
export function offerReports(form, kinds, scope) {
  const options = Object.entries(kinds).map(([value, what]) => el("option", { value }, what));
  form.parentElement.hidden = !options.length;
  form.replaceChildren(
    el("select", { name: "kind", ariaLabel: "Report" }, ...options),
    el("input", { name: "period", ariaLabel: "Period", placeholder: "Latest, or 2027-01-04" }),
    el("button", {}, "Download CSV"),
  );
  onSubmit(form, async (given) => {
    try {
      const response = await request(`report?${new URLSearchParams({ ...given, scope })}`);
      const href = URL.createObjectURL(await response.blob());
      el("a", { href, download: `${given.kind}.csv` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } catch (error) {
      toast(error.message, false);
    }
  });
}
