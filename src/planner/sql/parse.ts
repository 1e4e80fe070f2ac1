import { hasSqlDetails, type Node, parse } from 'libpg-query';
import { QueryError } from '../../data/errors.js';
import { LIMITS } from './limits.js';

/** The parser reports no SQLSTATE, and a few of its errors are not syntax errors. */
const CODES: readonly (readonly [RegExp, string])[] = [
  [/^memory exhausted|^stack depth/, '54001'],
  [/^syntax error|^unterminated/, '42601'],
  [/^frame (start|end)/, '42P20'],
  [/^invalid byte sequence/, '22021'],
  [/^precision for type/, '22023'],
  [/not (yet )?implemented|no longer supported/, '0A000'],
];

export async function parseStatements(sql: string): Promise<Node[]> {
  if (typeof sql !== 'string') throw new QueryError('22023', 'the SQL text must be a string');
  if (Buffer.byteLength(sql) > LIMITS.sqlBytes) {
    throw new QueryError('54000', `the SQL text is longer than ${LIMITS.sqlBytes} bytes`);
  }
  if (sql.includes('\0')) {
    const position = [...sql.slice(0, sql.indexOf('\0'))].length + 1;
    throw new QueryError('22021', 'the SQL text contains a NUL character', { position });
  }
  if (sql === '') return [];
  try {
    const { stmts = [] } = await parse(sql);
    return stmts.map(({ stmt }) => stmt as Node);
  } catch (error) {
    if (!hasSqlDetails(error) || !error.sqlDetails) {
      // The parser ran out of stack or of memory. It replaces itself before the next call.
      throw new QueryError('54001', 'the statement is too complex to parse', { cause: error });
    }
    const code = CODES.find(([pattern]) => pattern.test(error.message))?.[1] ?? '42601';
    throw new QueryError(code, error.message, { position: error.sqlDetails.cursorPosition + 1 });
  }
}
