export { assertRoundTrip } from './round-trip.js';
