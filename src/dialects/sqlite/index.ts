import { parseColumnType } from '../column-type.js';
import type { Dialect } from '../dialect.js';
import { BRACKETED_NAME, tokenPattern } from '../sql-tokens.js';
import { memberCondition } from './checks.js';
import { documents, listHas } from './documents.js';
import { packing } from './packing.js';
import { sqliteRetyping } from './retyping.js';
import { dateKey, trimmed } from './text.js';
import { handlerFor } from './types.js';

export const sqlite: Dialect = {
  name: 'sqlite',
  hasArrays: false,
  hasEnumTypes: false,
  hasSizedTypes: false,
  hasDefaultKeyword: false,
  hasTextProtocol: false,
  hasExactDecimals: false,
  maxParameters: 32_766,
  tokens: tokenPattern(BRACKETED_NAME),
  nestsComments: false,
  retyping: sqliteRetyping,
  unambiguous: (sql) => sql,
  packing,
  keepsText: () => true,
  castsInexactly: () => false,
  memberCondition,
  parseType: (sql) => parseColumnType(sql),
  handlerFor,
  documents,
  dateKey,
  trimmed,
  listHas,
};
