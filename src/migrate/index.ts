export type { Connection } from '../dialects/connection.js';
export { auditColumn, type Audit } from './audit.js';
export { convertColumn } from './convert.js';
export { convertColumnSql } from './convert-sql.js';
export { enumLookupTable } from './lookup-table.js';
export { progressBar, type Progress } from './progress.js';
export { rewriteColumn } from './rewrite.js';
