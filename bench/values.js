import { buildSync } from 'esbuild';
import * as devalue from 'devalue';
import fastDeepEqual from 'fast-deep-equal';
import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import * as c from 'orm-converters';
import { encrypted, keyring } from 'orm-converters/encryption';
import superjson from 'superjson';
import { EncryptionTransformer } from 'typeorm-encrypted';
import { z } from 'zod';
import { compare, repeated } from './measure.js';
import { anOrder, NAMES, order, Status } from './order.js';

const zodDate = z.codec(z.iso.datetime(), z.date(), {
  decode: (text) => new Date(text),
  encode: (date) => date.toISOString(),
});
const zodOrder = z.object({
  id: z.codec(z.string(), z.bigint(), { decode: (text) => BigInt(text), encode: (id) => String(id) }),
  status: z.codec(z.enum(NAMES), z.number(), { decode: (name) => Status[name], encode: (member) => NAMES[member] }),
  placedAt: zodDate,
  lines: z.array(z.object({ sku: z.string(), qty: z.int(), price: z.string(), dueAt: zodDate })),
});

export async function run() {
  const [model, twin] = [anOrder(), anOrder()];
  const ours = repeated(1000, () => order.decode(JSON.parse(JSON.stringify(order.encode(model)))));
  const peers = [
    ['superjson', () => superjson.parse(superjson.stringify(model)), 0.3],
    ['Zod codecs', () => zodOrder.decode(JSON.parse(JSON.stringify(zodOrder.encode(model))))],
    ['devalue', () => devalue.parse(devalue.stringify(model))],
  ];
  for (const [name, peer, goal] of peers)
    await compare(`Write and read 1,000 orders / ${name}`, ours, repeated(1000, peer), { goal, runs: 3, rounds: 11 });

  await compare(
    'Compare 10,000 orders / fast-deep-equal',
    repeated(10_000, () => order.equals(model, twin)),
    repeated(10_000, () => fastDeepEqual(model, twin)),
    { goal: 0.35, runs: 3, rounds: 11 },
  );

  const [key, secret] = [randomBytes(32), 'x'.repeat(30)];
  const sealed = encrypted(c.text(), { keyring: keyring({ active: 'k1', keys: { k1: key } }), context: 'users.ssn' });
  const peer = new EncryptionTransformer({
    key: Buffer.from(key).toString('hex'),
    algorithm: 'aes-256-gcm',
    ivLength: 12,
  });
  await compare(
    'Encrypt and decrypt 2,000 values / typeorm-encrypted',
    repeated(2000, () => sealed.decode(sealed.encode(secret))),
    repeated(2000, () => peer.from(peer.to(secret))),
    { goal: 0.8, runs: 5, rounds: 11 },
  );

  const stdin = { contents: "export { enumAsString } from 'orm-converters';", resolveDir: '.' };
  const [{ contents }] = buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false }).outputFiles;
  console.log(
    `Only enumAsString: ${contents.length} bytes minified, ${gzipSync(contents, { level: 9 }).length} gzipped  goal 3000`,
  );
}
