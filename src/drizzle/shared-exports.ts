export { coalesced } from './coalesced.js';
export { track, type Tracker } from './track.js';
export { zodRefinements } from './zod-refinements.js';
