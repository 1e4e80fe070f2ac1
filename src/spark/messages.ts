/** The requests and answers of the service spark.connect.SparkConnectService, by their field numbers. */
import type { Traffic } from '../data/metrics.js';
import type { Fields, Message } from './protobuf.js';

export interface Session {
  readonly id: string;
  readonly user: string;
}

export interface Request {
  readonly method: 'Config' | 'ExecutePlan' | 'Interrupt' | 'ReleaseSession';
  readonly fields: Fields;
}

const INTERRUPT_BY_OPERATION = 3;

/** Every request begins with session_id and user_context.user_id. */
function request(method: Request['method'], { id, user }: Session, fields: Fields = {}): Request {
  return { method, fields: { 1: id, 2: { 1: user }, ...fields } };
}

/** operation.set.pairs */
export function configure(session: Session, settings: Readonly<Record<string, string>>): Request {
  const pairs = Object.entries(settings).map(([key, value]) => ({ 1: key, 2: value }));
  return request('Config', session, { 3: { 1: { 1: pairs } } });
}

/** plan.root.sql.query, client_type and operation_id */
export function execute(session: Session, operation: string, sql: string): Request {
  return request('ExecutePlan', session, { 3: { 1: { 10: { 1: sql } } }, 4: 'nestfold', 6: operation });
}

/** interrupt_type and operation_id */
export function interrupt(session: Session, operation: string): Request {
  return request('Interrupt', session, { 4: INTERRUPT_BY_OPERATION, 6: operation });
}

export function release(session: Session): Request {
  return request('ReleaseSession', session);
}

/** arrow_batch.data: a whole Arrow stream, with its schema. */
export function arrowIn(response: Message): Buffer | undefined {
  return response.messages(2)[0]?.bytes(2);
}

/** Totals metrics.metrics.execution_metrics, which map the name of each counter of an operator to its value. */
export function shuffledIn(response: Message): Traffic {
  const operators = response.messages(4).flatMap((metrics) => metrics.messages(1));
  const counters = operators.flatMap((operator) => operator.messages(4));
  const total = (...names: string[]): number =>
    counters
      .filter((counter) => names.includes(counter.bytes(1).toString()))
      .reduce((sum, counter) => sum + (counter.messages(2)[0]?.number(2) ?? 0), 0);
  return {
    rows: total('shuffleRecordsWritten'),
    bytes: total('shuffleBytesWritten'),
    messages: total('localBlocksFetched', 'remoteBlocksFetched'),
  };
}
