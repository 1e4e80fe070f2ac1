/** The client without Spark: against a port that is closed, and a server that plays its part. */
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { Server, ServerCredentials, type ServerWritableStream, status } from '@grpc/grpc-js';
import { expect, onTestFinished, test } from 'vitest';
import { Database } from '../../src/index.js';
import { addressOf } from '../../src/spark/address.js';
import { encode, Message } from '../../src/spark/protobuf.js';

test.each([
  ['sc://host', { target: 'host:15002', tls: undefined, token: undefined }],
  ['sc://[::1]:7/;token=a%3Db;user_id=me', { target: '[::1]:7', tls: undefined, token: 'a=b', user: 'me' }],
  ['sc://host:1/;token=t', { tls: {}, token: 't' }],
  ['sc://host/;use_ssl=true', { tls: {} }],
])('reads %s', (url, address) => {
  expect(addressOf(url)).toMatchObject(address);
});

test.each([
  'host:15002',
  'sc://host:99999',
  'sc://host/path;token=secret',
  'sc://host/;tokn=secret',
  'sc://host/;token=secret%',
  'sc://host/;token=secret;use_ssl=false',
  'sc://host/;use_ssl=1',
])('refuses %s, and keeps the token to itself', (url) => {
  expect(() => addressOf(url)).toThrow(
    expect.objectContaining({ code: '22023', message: expect.not.stringContaining('secret') }),
  );
});

test('writes and reads the wire format', () => {
  expect(encode({ 1: 300, 18: { 2: 'é' } }).toString('hex')).toBe('08ac029201041202c3a9');
  const message = new Message(encode({ 1: [{ 2: 2 ** 40 }, { 2: 5 }] }));
  expect(message.messages(1).map((item) => item.number(2))).toEqual([2 ** 40, 5]);
  expect(() => new Message(Buffer.from('0a05ff', 'hex'))).toThrow('cut short');
});

test('names a cluster that is down', async () => {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const target = `127.0.0.1:${(listener.address() as AddressInfo).port}`;
  await once(listener.close(), 'close');
  const down = { code: '08001', message: expect.stringContaining(target) };
  await expect(Database.open({ spark: `sc://${target}` })).rejects.toMatchObject(down);
});

/** It records the requests, and takes the sessions in `expired` for closed. */
async function pretendSpark(onExecute: (call: ServerWritableStream<Message, Buffer>, server: Server) => void) {
  const server = new Server();
  const requests: Record<string, Message[]> = { Config: [], Interrupt: [], ReleaseSession: [] };
  const expired = new Set<string>();
  const serve = (method: string, handler: Parameters<Server['register']>[1], kind: string) =>
    server.register(
      `/spark.connect.SparkConnectService/${method}`,
      handler,
      (bytes) => bytes as Buffer,
      (bytes) => new Message(bytes),
      kind,
    );
  for (const method of Object.keys(requests)) {
    const answer = ({ request }: { request: Message }, reply: (error: unknown, bytes?: Buffer) => void) => {
      requests[method].push(request);
      const gone = { code: status.INTERNAL, details: '[INVALID_HANDLE.SESSION_CLOSED] closed' };
      reply(expired.has(String(request.bytes(1))) ? gone : null, Buffer.alloc(0));
    };
    serve(method, answer as never, 'unary');
  }
  serve('ExecutePlan', ((call: never) => onExecute(call, server)) as never, 'serverStream');
  const port = await new Promise((resolve) => {
    server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (_, bound) => resolve(bound));
  });
  const db = await Database.open({ spark: `sc://127.0.0.1:${port}` });
  onTestFinished(() => db.close().then(() => server.forceShutdown()));
  return { db, requests, expired };
}

test('names a cluster that goes away during a query', async () => {
  const { db } = await pretendSpark((_, server) => server.forceShutdown());
  await expect(db.query('SELECT 1')).rejects.toMatchObject({ code: '08006' });
});

test('interrupts the operation of a cancelled query', async () => {
  const controller = new AbortController();
  let operation = '';
  const { db, requests } = await pretendSpark(({ request }) => {
    operation = String(request.bytes(6));
    controller.abort();
  });
  await expect(db.query('SELECT 1', [], { signal: controller.signal })).rejects.toMatchObject({ code: '57014' });
  const interrupted = () => requests.Interrupt.map((request) => String(request.bytes(6)));
  await expect.poll(interrupted, { timeout: 30_000 }).toEqual([operation]);
});

test('replaces a session that has expired, and releases the new one', async () => {
  const { db, requests, expired } = await pretendSpark((call) => call.end());
  const first = String(requests.Config[0].bytes(1));
  expired.add(first);
  await db.query('SELECT 1 WHERE false');
  await db.close();
  expect(requests.ReleaseSession.map((request) => String(request.bytes(1)) === first)).toEqual([false]);
});
