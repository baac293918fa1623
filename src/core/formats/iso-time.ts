// Dates are the dearest values to convert, and the engine's own parser and printer are slow. These two handle the
// usual spellings by arithmetic: https://howardhinnant.github.io/date_algorithms.html

export const DAY = 86_400_000;

const DAYS_PER_ERA = 146_097;
// From 0000-03-01, so that a leap day ends its year.
const DAYS_TO_1970 = 719_468;
const [ZERO, HYPHEN, PLUS, COLON, POINT, SPACE, T, Z] = [48, 45, 43, 58, 46, 32, 84, 90];

/** What `toISOString` gives, for the years 1 to 9999. */
export function formatIsoTime(time: number): string {
  const days = Math.floor(time / DAY);
  const clock = (time - days * DAY) | 0;
  const era = ((days + DAYS_TO_1970) / DAYS_PER_ERA) | 0;
  const dayOfEra = (days + DAYS_TO_1970 - era * DAYS_PER_ERA) | 0;
  const yearOfEra =
    ((dayOfEra - ((dayOfEra / 1460) | 0) + ((dayOfEra / 36_524) | 0) - ((dayOfEra / 146_096) | 0)) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const sinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * sinceMarch + 2) / 5) | 0) + 1;
  const month = sinceMarch < 10 ? sinceMarch + 3 : sinceMarch - 9;
  const year = era * 400 + yearOfEra + (month <= 2 ? 1 : 0);
  const hour = (clock / 3_600_000) | 0;
  const minute = ((clock / 60_000) | 0) % 60;
  const second = ((clock / 1000) | 0) % 60;
  // prettier-ignore
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), HYPHEN, digit(month, 10), digit(month, 1), HYPHEN,
    digit(day, 10), digit(day, 1), T, digit(hour, 10), digit(hour, 1), COLON, digit(minute, 10), digit(minute, 1), COLON,
    digit(second, 10), digit(second, 1), POINT, digit(clock % 1000, 100), digit(clock, 10), digit(clock, 1), Z,
  );
}

function digit(value: number, place: number): number {
  return ZERO + (((value / place) | 0) % 10);
}

/** Milliseconds since 1970 for a sound date in a usual spelling, and `NaN` for any other text. */
export function parseIsoTime(text: string): number {
  if (text.length < 19) return NaN;
  const gap = text.charCodeAt(10);
  const hasShape =
    text.charCodeAt(4) === HYPHEN &&
    text.charCodeAt(7) === HYPHEN &&
    (gap === T || gap === SPACE) &&
    text.charCodeAt(13) === COLON &&
    text.charCodeAt(16) === COLON;
  const year = pairAt(text, 0) * 100 + pairAt(text, 2);
  const month = pairAt(text, 5);
  const day = pairAt(text, 8);
  const hour = pairAt(text, 11);
  const minute = pairAt(text, 14);
  const second = pairAt(text, 17);
  // 29 February is left to the full parser.
  const lastDay = month === 2 ? 28 : 30 + ((month + (month >> 3)) & 1);
  if (!hasShape || year < 1 || month < 1 || month > 12 || day < 1 || day > lastDay) return NaN;
  if ((hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59) return NaN;

  let end = 19;
  let milliseconds = 0;
  if (end < text.length && text.charCodeAt(end) === POINT) {
    for (let place = 100; ++end < text.length && end < 23; place = (place / 10) | 0) {
      const value = text.charCodeAt(end) - ZERO;
      if (value < 0 || value > 9) break;
      milliseconds += value * place;
    }
    if (end === 20) return NaN;
  }
  const years = month <= 2 ? year - 1 : year;
  const leapDays = (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0);
  const days = years * 365 + leapDays + (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day - 1 - DAYS_TO_1970;
  return days * DAY + ((hour * 60 + minute - offsetAt(text, end)) * 60 + second) * 1000 + milliseconds;
}

/** In minutes, if the text ends here with nothing, `Z`, `+08` or `+08:00`. */
function offsetAt(text: string, start: number): number {
  const length = text.length - start;
  if (length === 0) return 0;
  const sign = text.charCodeAt(start);
  if (length === 1 && sign === Z) return 0;
  if ((sign !== PLUS && sign !== HYPHEN) || (length !== 3 && !(length === 6 && text.charCodeAt(start + 3) === COLON)))
    return NaN;
  const hours = pairAt(text, start + 1);
  const minutes = length === 3 ? 0 : pairAt(text, start + 4);
  if ((hours | minutes) < 0 || hours > 23 || minutes > 59) return NaN;
  return (sign === PLUS ? 1 : -1) * (hours * 60 + minutes);
}

/** Two digits as a number. Anything else is so far below zero that no year makes up for it. */
function pairAt(text: string, index: number): number {
  const tens = text.charCodeAt(index) - ZERO;
  const ones = text.charCodeAt(index + 1) - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -100_000;
}
