export { connectionOf } from './connection.js';
export { addModelOrder } from './filters/model-order.js';
export { Fields, Includes } from './filters/operators.js';
export { fromDatabase, toDatabase } from './raw-values.js';
export type { Convention, ConventionColumn } from './schema/conventions.js';
export { converted, ConvertedColumn } from './schema/converted-column.js';
export { convertedColumns, ConvertedColumns } from './schema/converted-columns.js';
export { transformer } from './transformer.js';
export { withConverters } from './with-converters.js';
