import * as c from 'orm-converters';
import type { ModelOf, StoredOf } from 'orm-converters';
import { Temporal } from 'temporal-polyfill';
import { z } from 'zod';
import { Email, email, line, same, Status, status, type Line, type Member } from './shared.js';

type UserId = string & { readonly brand: 'UserId' };

export const converters = {
  literals: c.enumAsString(['draft', 'live'], { names: { draft: 'D' } }),
  preserving: c.enumAsInt(Status, { unknown: 'preserve' }),
  flags: c.flagsAsString(Status),
  literalFlags: c.flagsAsInt({ Read: 1, Write: 2 }),
  id: c.branded<UserId>(c.uuid()),
  checked: c.json({ schema: z.object({ size: z.number() }) }),
  plain: c.array(c.json()),
  tags: c.nullAs(c.set(email), () => new Set()),
  legacy: c.withFallback(c.withLegacy(status, c.enumAsInt(Status)), () => Status.Pending),
  payment: c.union('kind', { card: c.object({ last4: c.text() }), cash: c.object({}) }),
  instant: c.temporal(Temporal.Instant),
  mapped: c.converter(c.int(), { encode: (flag: boolean) => Number(flag), decode: (n) => n > 0 }),
  inferred: c.converter(c.text(), { decode: (text) => new RegExp(text), encode: (pattern) => pattern.source }),
};
type Model<Name extends keyof typeof converters> = ModelOf<(typeof converters)[Name]>;

same<ModelOf<typeof status>, Member>(true);
same<ModelOf<typeof email>, Email>(true);
same<StoredOf<typeof email>, string>(true);
same<ModelOf<typeof line>, Line>(true);
same<Model<'literals'>, 'draft' | 'live'>(true);
same<Model<'preserving'>, Status | c.UnknownEnumValue<number>>(true);
same<typeof converters.preserving.values, readonly Member[]>(true);
same<typeof converters.legacy.values, readonly Member[]>(true);
same<Model<'flags'>, Member>(true);
same<Model<'literalFlags'>, number>(true);
same<Model<'id'>, UserId>(true);
same<StoredOf<typeof converters.id>, string>(true);
same<Model<'checked'>, { size: number }>(true);
same<Model<'plain'>, c.Json[]>(true);
same<Model<'tags'>, Set<Email>>(true);
same<Model<'payment'>, { kind: 'card'; last4: string } | { kind: 'cash' }>(true);
same<Model<'instant'>, Temporal.Instant>(true);
same<Model<'mapped'>, boolean>(true);
same<Model<'inferred'>, RegExp>(true);

c.toJson(c.json(), { any: ['json'] });
// @ts-expect-error no such member
c.enumAsString(Status, { names: { Lost: 'L' } });
// @ts-expect-error a brand on another primitive
c.branded<UserId>(c.int());
// @ts-expect-error encode must return the inner model
c.valueObject(Email, c.int(), { encode: () => 'text', decode: () => Email.parse('') });
// @ts-expect-error formats of different models
c.withLegacy(c.int(), c.text());
// @ts-expect-error a fallback of another type
c.withFallback(c.int(), () => 'none');
