export { converted, ConvertedColumn } from './converted-column.js';
export type { Convention, ConventionColumn } from './metadata/conventions.js';
export { fromDatabase, toDatabase } from './raw-values.js';
export { transformer } from './transformer.js';
export { withConverters } from './with-converters.js';
export { convertedColumns, ConvertedColumns } from './converted-columns.js';
export { addModelOrder } from './model-order.js';
export { Fields, Includes } from './operators.js';
export { connectionOf } from './connection.js';
