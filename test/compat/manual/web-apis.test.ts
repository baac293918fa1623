import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { blocksIn, filesIn, SHOP } from '../../support/examples.js';
import { createProject } from '../../support/project.js';

const PAGE = 'docs/web-apis.md';
const PACKAGES = { 'platform-express': '@nestjs/platform-express', swagger: 'nestjs-swagger-12' };
const database = useDatabase('postgres');

async function startApplication() {
  const project = createProject({ ...SHOP, ...filesIn(PAGE) });
  const scope = join(project.folder, 'node_modules/@nestjs');
  mkdirSync(scope);
  for (const [name, path] of Object.entries(PACKAGES)) {
    symlinkSync(resolve('test/compat/node_modules', path), join(scope, name));
  }
  expect(await project.tsc()).toEqual({ code: 0, output: '' });
  expect(await project.node('basics.js')).toEqual({ code: 0, output: '' });

  const env = { ...process.env, PORT: '0', DATABASE_URL: database.url };
  const server = spawn(process.execPath, ['main.js'], { cwd: project.folder, env });
  const ended = once(server, 'exit');
  database.afterTest(() => (server.kill(), ended));
  let log = '';
  const url = await new Promise<string>((started, failed) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (text) => {
        const address = /Listening on (\S+)\n/.exec((log += text))?.[1];
        if (address) started(address);
      });
    }
    void ended.then(() => failed(new Error(log)));
  });
  const send = async (method: string, path: string, body?: unknown) => {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    return [response.status, await response.json()] as [number, any];
  };
  return { send, log: () => log };
}

it("runs the page's application, and answers over HTTP as the page says", async () => {
  const { send, log } = await startApplication();

  const exchanges = blocksIn(PAGE).filter(({ language }) => language === 'http');
  expect(exchanges).toHaveLength(3);
  for (const { text } of exchanges) {
    const [, method, path, body, status, answer] = /^(\w+) (\S+)\n(.*)\n\n(\d+) (.*)$/s.exec(text)!;
    expect(await send(method!, path!, JSON.parse(body!))).toEqual([Number(status), JSON.parse(answer!)]);
  }
  const stored = await database.rows('select status, contact, total, margin from orders');
  expect(stored).toEqual([{ status: 'Paid', contact: 'one@example.com', total: '19.90', margin: '0.00' }]);

  const [id, order] = ['9007199254740993', { contact: 'two@example.com', total: '100.00' }];
  await database.exec(`alter sequence orders_id_seq restart with ${id}`);
  expect(await send('POST', '/orders', order)).toMatchObject([201, { id }]);
  expect(await send('PATCH', `/orders/${id}`, { status: 'Shipped' })).toMatchObject([200, { id }]);
  expect(await send('GET', '/orders?minTotal=20')).toEqual([200, [{ ...order, id, status: 'Shipped' }]]);
  expect((await send('GET', '/orders'))[1]).toHaveLength(2);

  const refusals = [
    ['POST', '/orders', { ...order, total: 19.9 }, { code: 'WRONG_TYPE', field: 'total' }],
    ['POST', '/orders', { ...order, contact: 'nobody' }, { code: 'CALLBACK_FAILED', field: 'contact' }],
    ['POST', '/orders', { ...order, contact: 'a\0@b' }, { code: 'INVALID_CHARACTER', field: 'contact' }],
    ['POST', '/orders', undefined, { code: 'MISSING_VALUE' }],
    ['GET', '/orders?minTotal=abc', undefined, { code: 'INVALID_FORMAT', field: 'total' }],
    ['PATCH', '/orders/one', { status: 'Paid' }, { code: 'INVALID_FORMAT' }],
    ['PATCH', '/orders/1', { status: 'Lost' }, { message: [expect.stringMatching(/^status: Found "Lost"/)] }],
  ] as const;
  for (const [method, path, body, answer] of refusals) {
    expect(await send(method, path, body)).toMatchObject([400, answer]);
  }
  expect((await send('PATCH', '/orders/2', { status: 'Paid' }))[0]).toBe(404);

  const [, { components, paths }] = await send('GET', '/api-json');
  expect(components.schemas.OrderJson.properties).toMatchObject({
    id: { type: 'string' },
    status: { type: 'string', enum: ['Pending', 'Paid', 'Shipped'] },
    contact: { type: 'string' },
    total: { type: 'string' },
  });
  expect(paths['/orders/{id}'].patch.parameters).toMatchObject([{ name: 'id', schema: { type: 'string' } }]);

  await database.exec("update orders set status = 'Lost'");
  expect(await send('GET', '/orders')).toEqual([500, { statusCode: 500, message: 'Internal server error' }]);
  await expect.poll(log).toContain('orders.status: Found "Lost"');
});
