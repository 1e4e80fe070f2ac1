/** One session on a Spark Connect server. */
import { randomUUID } from 'node:crypto';
import type * as Grpc from '@grpc/grpc-js';
import { abortError, unlessAborted } from '../data/cancellation.js';
import { QueryError } from '../data/errors.js';
import { SPARK_SETTINGS } from '../planner/flatten/dialects/spark.js';
import type { Address } from './address.js';
import { isSessionGone, sparkError } from './failures.js';
import { configure, execute, interrupt, type Request, release, type Session } from './messages.js';
import { encode, Message } from './protobuf.js';

/** A server that has just started takes seconds over its first session. */
const ANSWER_MS = 30_000;
const FAREWELL_MS = 3000;
/** A connection can die without a word, so during a query the server is asked this often whether it is there. */
const HEARTBEAT_MS = 15_000;

const CHANNEL_OPTIONS = {
  'grpc.max_receive_message_length': -1,
  'grpc.max_reconnect_backoff_ms': 2000,
  'grpc.use_local_subchannel_pool': 1,
};

const pathOf = ({ method }: Request): string => `/spark.connect.SparkConnectService/${method}`;
const decode = (bytes: Buffer): Message => new Message(bytes);

async function loadGrpc(): Promise<typeof Grpc> {
  try {
    return await import('@grpc/grpc-js');
  } catch (cause) {
    const hint = 'Install it with: npm install @grpc/grpc-js';
    throw new QueryError('0A000', 'Spark needs the package @grpc/grpc-js', { hint, cause });
  }
}

function credentialsOf({ credentials }: typeof Grpc, { tls }: Address): Grpc.ChannelCredentials {
  if (!tls) return credentials.createInsecure();
  try {
    const [ca, key, cert] = [tls.ca, tls.key, tls.cert].map((pem) => (pem === undefined ? null : Buffer.from(pem)));
    return credentials.createSsl(ca, key, cert);
  } catch (cause) {
    throw new QueryError('22023', `the TLS options are invalid: ${(cause as Error).message}`, { cause });
  }
}

export class Connection {
  readonly #client: Grpc.Client;
  readonly #metadata: Grpc.Metadata;
  readonly #target: string;
  #session: Session;

  private constructor(grpc: typeof Grpc, address: Address) {
    this.#client = new grpc.Client(`dns:${address.target}`, credentialsOf(grpc, address), CHANNEL_OPTIONS);
    this.#metadata = new grpc.Metadata();
    if (address.token) this.#metadata.set('authorization', `Bearer ${address.token}`);
    this.#target = address.target;
    this.#session = { id: randomUUID(), user: address.user };
  }

  static async open(address: Address): Promise<Connection> {
    const connection = new Connection(await loadGrpc(), address);
    try {
      await connection.#configure();
      return connection;
    } catch (error) {
      connection.#client.close();
      throw error;
    }
  }

  /** The answers to one statement. Leaving the loop, or aborting the signal, stops it on the cluster. */
  async *execute(sql: string, signal: AbortSignal): AsyncGenerator<Message, void> {
    await unlessAborted(this.#configure(), signal).catch((error) => {
      if (!signal.aborted) throw error;
    });
    if (signal.aborted) throw abortError(signal);
    const [session, operation] = [this.#session, randomUUID()];
    const request = execute(session, operation, sql);
    const call = this.#client.makeServerStreamRequest(pathOf(request), encode, decode, request.fields, this.#metadata);
    let isOver = false;
    let silence: unknown;
    const stop = (): void => {
      if (isOver) return;
      isOver = true;
      call.cancel();
      this.#ask(interrupt(session, operation), ANSWER_MS).catch(() => {});
    };
    const heartbeat = setInterval(() => {
      this.#ask(configure(session, {}), ANSWER_MS).catch((error) => {
        silence = error;
        stop();
      });
    }, HEARTBEAT_MS).unref();
    // Cancelling raises an error on the call, perhaps after the loop has ended.
    call.on('error', () => {});
    signal.addEventListener('abort', stop);
    try {
      yield* call;
      if (signal.aborted || silence) throw silence;
      isOver = true;
    } catch (error) {
      throw signal.aborted ? abortError(signal) : sparkError(silence ?? error, this.#target, true);
    } finally {
      stop();
      clearInterval(heartbeat);
      signal.removeEventListener('abort', stop);
    }
  }

  /** Releasing the session stops whatever still runs in it. */
  async close(): Promise<void> {
    await this.#ask(release(this.#session), FAREWELL_MS).catch(() => {});
    this.#client.close();
  }

  /** Done before each statement: a server that restarted has forgotten the settings, and one left idle, the session. */
  async #configure(mayRenew = true): Promise<void> {
    const session = this.#session;
    try {
      await this.#ask(configure(session, SPARK_SETTINGS), ANSWER_MS);
    } catch (error) {
      if (!mayRenew || !isSessionGone(error)) throw sparkError(error, this.#target, false);
      if (this.#session === session) this.#session = { ...session, id: randomUUID() };
      await this.#configure(false);
    }
  }

  #ask(request: Request, withinMs: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const options = { deadline: Date.now() + withinMs };
      this.#client.makeUnaryRequest(
        pathOf(request),
        encode,
        decode,
        request.fields,
        this.#metadata,
        options,
        (error) => (error ? reject(error) : resolve()),
      );
    });
  }
}
