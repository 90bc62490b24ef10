// Builds the page from nodes and never from markup, so that anyone's text stays text.

export const $ = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const tinted = (className, text) => el("span", { className }, text ?? "");
export const button = (text, onclick, className = "") => el("button", { type: "button", onclick, className }, text);

export function toast(text, isGood = true) {
  const note = el("div", { className: isGood ? "" : "failed" }, text);
  $("toasts").append(note);
  setTimeout(() => note.remove(), isGood ? 4000 : 9000);
}

// Shows rows in a box. `columns` maps each heading to a function of a row; "<" aligns one left.
// Only cells that differ are replaced, so that a button is not lost under the pointer.
export function table(box, columns, rows, empty = "None") {
  if (!rows.length) {
    return box.replaceChildren(el("div", { className: "empty" }, empty));
  }
  const entries = Object.entries(columns);
  const align = (heading) => ({ className: heading.startsWith("<") ? "text" : "" });
  if (!box.querySelector("table")) {
    const heads = entries.map(([heading]) => el("th", align(heading), heading.replace("<", "")));
    box.replaceChildren(el("table", {}, el("thead", {}, el("tr", {}, ...heads)), el("tbody")));
  }
  const body = box.querySelector("tbody");
  while (body.rows.length > rows.length) body.deleteRow(-1);
  rows.forEach((row, index) => {
    const line = body.rows[index] ?? body.insertRow();
    entries.forEach(([heading, show], column) => {
      const cell = el("td", align(heading), ...[show(row) ?? ""].flat());
      const old = line.cells[column];
      if (!old) line.append(cell);
      else if (!old.isEqualNode(cell)) old.replaceWith(cell);
    });
  });
}

// A button in a table. `key` tells it from that of another row.
export function action(text, key, onclick) {
  return Object.assign(button(text, onclick), { name: key });
}
