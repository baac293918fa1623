export type { SpreadColumns } from './schema/converted-columns.js';
export { coalesced, field, includes, modelOrder, type FieldExpression } from './filters/expressions.js';
export { track, type Tracker } from './saving/track.js';
export { zodRefinements } from './schema/zod-refinements.js';
export { connectionOf } from './connection.js';
