export { assertRoundTrip } from './round-trip.js';
export { assertFormatsUnchanged } from './format-lock.js';
