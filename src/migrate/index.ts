export type { Connection } from '../drivers/connection.js';
export { auditColumn, type Audit } from './audit.js';
export { convertColumn } from './convert.js';
export { convertColumnSql } from './convert-sql.js';
export { enumLookupTable } from './lookup-table.js';
export type { Progress } from './options.js';
export { progressBar } from './progress.js';
export { rewriteColumn } from './rewrite.js';
