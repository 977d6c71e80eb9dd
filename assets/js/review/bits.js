/* A set of rows, one bit a row. Rows count from 1. In base64 it is what the server's `selection` reads. */

export const has = (bits, row) => ((bits[(row - 1) >> 3] >> ((row - 1) & 7)) & 1) === 1;

export function fromRows(rows) {
  const bits = new Uint8Array((rows.reduce((a, b) => Math.max(a, b), 0) + 7) >> 3);
  for (const row of rows) bits[(row - 1) >> 3] |= 1 << ((row - 1) & 7);
  return bits;
}

export const decode = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
export const encode = (bits) => btoa(Array.from(bits, (byte) => String.fromCharCode(byte)).join(""));

/** `how` is "replace", "add" or "toggle". */
export function combine(before, given, how) {
  if (how === "replace") return given;
  const length = Math.max(given.length, before.length);
  return Uint8Array.from({ length }, (_, i) => (how === "toggle" ? given[i] ^ before[i] : given[i] | before[i]));
}

export function count(bits) {
  let total = 0;
  for (let byte of bits) for (; byte; byte &= byte - 1) total += 1;
  return total;
}

export function last(bits) {
  let at = bits.length - 1;
  while (at > 0 && !bits[at]) at -= 1;
  return 8 * at + 32 - Math.clz32(bits[at]);
}
