import type { Dialect } from '../dialect.js';
import { COLUMN } from '../sql-fragment.js';
import { DOLLAR_QUOTED_TEXT, ESCAPED_TEXT, tokenPattern } from '../sql-tokens.js';
import { dateKey, trimmed } from './date-text.js';
import { documents, listHas } from './documents.js';
import { packing } from './packing.js';
import { postgresRetyping } from './retyping.js';
import { withEscapedBackslashes } from './text.js';
import { castsInexactly, handlerFor, parseType } from './types.js';

export const postgres: Dialect = {
  name: 'postgres',
  hasArrays: true,
  hasEnumTypes: true,
  hasSizedTypes: true,
  hasDefaultKeyword: true,
  hasTextProtocol: true,
  hasExactDecimals: true,
  maxParameters: 65_535,
  tokens: tokenPattern(ESCAPED_TEXT, DOLLAR_QUOTED_TEXT),
  nestsComments: true,
  retyping: postgresRetyping,
  uuidType: 'uuid',
  unambiguous: withEscapedBackslashes,
  packing,
  keepsText: ({ name }) => /char|text|enum/.test(name),
  castsInexactly,
  memberCondition: (literals) => [COLUMN, ` IN (${literals.join(', ')})`],
  parseType,
  handlerFor,
  documents,
  dateKey,
  trimmed,
  listHas,
};
