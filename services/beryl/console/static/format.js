// Numbers, times and symbols as a trader reads them.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const CLOCK = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });
const OCC = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;

export const count = (number) => (typeof number === "number" ? number.toLocaleString("en-US") : number);
export const clock = (milliseconds) => CLOCK.format(milliseconds);
export const stampClock = (stamp) => clock(stamp / 1e6);
export const day = (iso) => `${+iso.slice(8)} ${MONTHS[iso.slice(5, 7) - 1]} ${iso.slice(2, 4)}`;
export const strike = (text) => String(+text);

// A strategy's later legs leave out the root and the expiry if they repeat them.
export function instrument(symbol) {
  let before = "";
  const name = (word) => {
    const found = OCC.exec(word);
    if (!found) return word;
    const [, root, year, month, date, right, thousandths] = found;
    const head = `${root} ${day(`20${year}-${month}-${date}`)} `;
    const shown = head === before ? "" : head;
    before = head;
    return `${shown}${thousandths / 1000}${right}`;
  };
  return symbol.split(" ").map(name).join(" ");
}
