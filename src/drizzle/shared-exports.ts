export type { SpreadColumns } from './converted-columns.js';
export { coalesced, field, includes, modelOrder, type FieldExpression } from './expressions.js';
export { track, type Tracker } from './track.js';
export { zodRefinements } from './zod-refinements.js';
export { connectionOf } from './connection.js';
