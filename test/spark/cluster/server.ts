/** A Spark Connect server for the tests: on 127.0.0.1 alone, behind a token, with two executor processes. */
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Database, type QueryError } from '../../../src/index.js';

const VERSION = '4.3.0';
const HOST = '127.0.0.1';
const START_MS = 300_000;
/** Ends the server's process group when its input closes, as it does even if this process is killed outright. */
const WITH_WATCHDOG = '(read -r; kill -KILL 0) <&0 & exec bash "$0" "$@" </dev/null';

/** Returns SPARK_HOME. A folder gets its final name only once it is complete. */
function install(): string {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'nestfold');
  const folder = join(cache, `pyspark-${VERSION}`);
  if (!existsSync(folder)) {
    mkdirSync(cache, { recursive: true });
    const partial = mkdtempSync(`${folder}-partial-`);
    try {
      const pip = ['-m', 'pip', 'install', '--quiet', '--no-deps', '--no-cache-dir', '--no-compile'];
      console.error(`Installing pyspark ${VERSION} into ${folder}`);
      execFileSync('python3', [...pip, '--target', partial, `pyspark==${VERSION}`], { stdio: 'inherit' });
      if (!existsSync(folder)) renameSync(partial, folder);
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }
  return join(folder, 'pyspark');
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function submitArguments(port: number, scratch: string): string[] {
  const quickStart = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';
  const settings = {
    'spark.connect.grpc.binding.address': HOST,
    'spark.connect.grpc.binding.port': port,
    'spark.driver.host': HOST,
    'spark.driver.bindAddress': HOST,
    'spark.ui.enabled': false,
    'spark.master.rest.enabled': false,
    'spark.local.dir': scratch,
    'spark.sql.catalogImplementation': 'in-memory',
    'spark.sql.shuffle.partitions': 2,
    // A task notices that it was cancelled only between batches.
    'spark.sql.parquet.columnarReaderBatchSize': 16,
    'spark.driver.extraJavaOptions': quickStart,
    'spark.executor.extraJavaOptions': quickStart,
  };
  return [
    ...['--master', 'local-cluster[2,1,1024]', '--driver-memory', '1g'],
    ...Object.entries(settings).flatMap(([name, value]) => ['--conf', `${name}=${value}`]),
    ...['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', 'spark-internal'],
  ];
}

/** Resolves once the server answers. It is stopped when this process exits, if not before. */
export async function startSpark(): Promise<{ url: string; stop(): void }> {
  const home = install();
  const [port, token] = [await freePort(), randomUUID()];
  const scratch = mkdtempSync(join(tmpdir(), 'nestfold-spark-'));
  // Executors write into their Spark home, so each server has one of its own.
  for (const part of ['bin', 'jars']) symlinkSync(join(home, part), join(scratch, part));
  const logPath = join(scratch, 'server.log');
  const log = openSync(logPath, 'w');
  const env = {
    ...process.env,
    SPARK_HOME: scratch,
    SPARK_SCALA_VERSION: '2.13',
    SPARK_LOCAL_IP: HOST,
    SPARK_LOCAL_HOSTNAME: HOST,
    SPARK_CONNECT_AUTHENTICATE_TOKEN: token,
  };
  // In a process group of its own, which the executors join, so that one signal ends them all.
  const server = spawn(
    'bash',
    ['-c', WITH_WATCHDOG, join(home, 'bin/spark-submit'), ...submitArguments(port, scratch)],
    {
      cwd: scratch,
      env,
      detached: true,
      stdio: ['pipe', log, log],
    },
  );
  const stop = (): void => {
    process.off('exit', stop);
    try {
      process.kill(-(server.pid as number), 'SIGKILL');
    } catch {
      // It has ended by itself.
    }
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  };
  process.on('exit', stop);

  const url = `sc://${HOST}:${port}/;token=${token}`;
  for (const deadline = Date.now() + START_MS; ; await setTimeout(500)) {
    try {
      await (await Database.open({ spark: url })).close();
      return { url, stop };
    } catch (cause) {
      const isRunning = server.exitCode === null && server.signalCode === null;
      if (isRunning && (cause as QueryError).code === '08001' && Date.now() < deadline) continue;
      const lines = readFileSync(logPath, 'utf8').slice(-4000);
      stop();
      throw new Error(`Spark did not start. It needs Java 17 or later. Its log ends:\n${lines}`, { cause });
    }
  }
}
