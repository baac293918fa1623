import { refusal } from '../refusals.js';
import { exactNumber } from './numeral.js';

// A number with up to 15 digits and a small exponent always survives JSON.parse.
const MAY_HOLD_LONG_NUMBER = /\d[\d.]{15}|\d[eE][+-]?\d{3}/;

// Those numbers, negative zero, surrogates and a byte-order mark.
const NEEDS_A_LOOK = /\d(?:[\d.]{15}|[eE])|-0(?!\d)|\\u[dD]|[\ud800-\udfff\ufeff]/;
// Too short to nest beyond the limit.
const SHORT = 1000;

/** The value of short, ordinary JSON text, in which there is nothing more to check. Otherwise `undefined`. */
export function parseOrdinaryJson(text: unknown): unknown {
  if (typeof text !== 'string' || text.length > SHORT || NEEDS_A_LOOK.test(text)) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Parses JSON text, past a byte-order mark, and refuses a number that parsing would round. */
export function parseJsonText(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text[0] === '\ufeff' ? text.slice(1) : text);
  } catch {
    throw refusal('INVALID_FORMAT', text, 'JSON text', 'Repair the row, or read its format with withLegacy().');
  }
  if (MAY_HOLD_LONG_NUMBER.test(text)) checkNumbers(text);
  return value;
}

function checkNumbers(json: string): void {
  let inString = false;
  for (const [token] of json.matchAll(/\\.|"|\d[\d.eE+-]*/g)) {
    if (token === '"') inString = !inString;
    else if (!inString) exactNumber(token);
  }
}
