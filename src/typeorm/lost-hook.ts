import { ConversionError } from '../core/conversion-error.js';
import { columnError, type ColumnCodec } from '../dialects/column-codec.js';

const CAUSES = {
  builder:
    'a query builder that lacks the hooks of withConverters. It was made with new, or another package has replaced ' +
    'createQueryBuilder on the DataSource',
  column:
    'a query builder or a driver that lacks the hooks of withConverters. The builder was made with new, or another ' +
    'package has replaced createQueryBuilder, the driver, or its preparePersistentValue or prepareHydratedValue',
  manager:
    'an EntityManager that lacks the hooks of withConverters. It was made with new, or another package has replaced ' +
    'this method',
  runner:
    'a query runner that lacks the hooks of withConverters. It was made with new, or another package has replaced its ' +
    'query method or copies the parameters',
};

/** For a converted column that finds itself used by one of TypeORM's own objects, where it expected our subclass. */
export function lostHook(codec: ColumnCodec, cause: keyof typeof CAUSES): ConversionError {
  const advice = 'Get such objects from the DataSource, and have a patch call the method that it replaces.';
  return columnError(codec, 'SETUP_REQUIRED', `Found ${CAUSES[cause]}. ${advice}`);
}
