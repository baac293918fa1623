export { converted, ConvertedColumn } from './converted-column.js';
export type { Convention, ConventionColumn } from './metadata/conventions.js';
export { fromDatabase, toDatabase } from './raw-values.js';
export { transformer } from './transformer.js';
export { withConverters } from './with-converters.js';
