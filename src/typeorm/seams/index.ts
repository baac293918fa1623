import type { Seam } from '../internals.js';
import { arithmetic } from './arithmetic.js';
import { bareKeys } from './bare-keys.js';
import { cachedBytes } from './cached-bytes.js';
import { comparer } from './comparer.js';
import { criteria } from './criteria.js';
import { dateColumns } from './date-columns.js';
import { defaults } from './defaults.js';
import { driver } from './driver.js';
import { exactResults } from './exact-results.js';
import { filters } from './filters.js';
import { generated } from './generated.js';
import { idLists } from './id-lists.js';
import { idMaps } from './id-maps.js';
import { ordering } from './ordering.js';
import { parameters } from './parameters.js';
import { relationBuilder } from './relation-builder.js';
import { relationLoading } from './relation-loading.js';
import { spreadValues } from './spread-values.js';
import { storedKeys } from './stored-keys.js';
import { trees } from './trees.js';
import { valueMaps } from './value-maps.js';

/** Where two seams replace one method, the later one wraps the earlier. */
export const SEAMS: readonly Seam[] = [
  driver,
  valueMaps,
  defaults,
  dateColumns,
  parameters,
  exactResults,
  cachedBytes,
  filters,
  ordering,
  spreadValues,
  criteria,
  arithmetic,
  bareKeys,
  generated,
  comparer,
  idMaps,
  idLists,
  storedKeys,
  relationLoading,
  relationBuilder,
  trees,
];
