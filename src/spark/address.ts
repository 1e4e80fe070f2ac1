/** Where a Spark Connect server is, and how to prove who we are. */
import { invalidArgument } from '../data/failures.js';

/** Certificates and keys in PEM form. */
interface SparkTls {
  /** The authority that signed the server's certificate. Default: those that Node trusts. */
  readonly ca?: string | Uint8Array;
  /** For a server that asks its clients for a certificate. */
  readonly cert?: string | Uint8Array;
  readonly key?: string | Uint8Array;
}

export interface SparkOptions {
  /** `sc://host:15002`, which may go on with `/;token=…;use_ssl=true;user_id=…`. */
  readonly url: string;
  /** Sent as a bearer token. It turns TLS on, unless the server is on this machine. */
  readonly token?: string;
  readonly tls?: boolean | SparkTls;
}

export interface Address {
  /** `host:port`. It holds no secret, so messages may show it. */
  readonly target: string;
  readonly user: string;
  readonly token?: string;
  readonly tls?: SparkTls;
}

const DEFAULT_PORT = 15002;
const URL_FORM = /^sc:\/\/([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?(?:\/?((?:;[^;]*)*))$/i;
const PARAMETERS = ['token', 'use_ssl', 'user_id'];
const THIS_MACHINE = /^(localhost|127(\.\d+){3}|\[::1\])$/i;

function parametersOf(list: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const pair of list.split(';').filter(Boolean)) {
    const [, name, value] = /^(\w+)=(.*)$/.exec(pair) ?? [];
    if (!PARAMETERS.includes(name)) invalidArgument(`a Spark URL takes only the parameters ${PARAMETERS.join(', ')}`);
    try {
      parameters.set(name, decodeURIComponent(value));
    } catch {
      invalidArgument(`the ${name} of the Spark URL has a % that is not an escape`);
    }
  }
  return parameters;
}

export function addressOf(given: string | SparkOptions): Address {
  const options = typeof given === 'string' ? { url: given } : given;
  const [, host, port = DEFAULT_PORT, list] = URL_FORM.exec(String(options?.url)) ?? [];
  if (!host || Number(port) > 65535) invalidArgument('a Spark URL has the form sc://host:15002');
  const parameters = parametersOf(list);
  const token = options.token ?? parameters.get('token');
  if (token !== undefined && (typeof token !== 'string' || !/^[!-~]+$/.test(token))) {
    invalidArgument('a Spark token must be printable ASCII without spaces');
  }
  const useSsl = parameters.get('use_ssl')?.toLowerCase();
  if (useSsl !== undefined && useSsl !== 'true' && useSsl !== 'false') invalidArgument('use_ssl must be true or false');
  const needsTls = token !== undefined && !THIS_MACHINE.test(host);
  const tls = options.tls ?? (useSsl === undefined ? needsTls : useSsl === 'true');
  if (typeof tls !== 'boolean' && typeof tls !== 'object')
    invalidArgument('tls must be true, false or { ca, cert, key }');
  if (needsTls && !tls) invalidArgument('a Spark token is not sent to another machine without TLS');
  return {
    target: `${host}:${port}`,
    user: parameters.get('user_id') ?? 'nestfold',
    token,
    tls: tls === true ? {} : tls || undefined,
  };
}
