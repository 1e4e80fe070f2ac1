/** A trial is all that one comparison needs: tables, a query and the engine's settings. */
import { type PlanOptions, STRATEGIES, TECHNIQUES } from '../../src/plan/techniques.js';
import type { Dice } from './generator/dice.js';
import { type Sql, simplerSql, textOf } from './generator/sql.js';
import { generateStatement, pickKind } from './generator/statement.js';
import { generateTables, rowCount, setupStatements, simplerTables, type Table } from './generator/tables.js';

export interface OpenOptions {
  readonly workers: number;
  readonly tuning?: { readonly pageRows: number; readonly rowsPerWorker: number; readonly hashBits?: number };
  readonly memoryLimit?: string;
}

/** What the trials of one round share, since it is slow to change. */
export interface Setting {
  readonly tables: readonly Table[];
  readonly open: OpenOptions;
}

export interface Trial extends Setting {
  readonly statement: Sql;
  readonly options: PlanOptions;
}

/** Choices that are not left to chance. */
export interface Pins extends PlanOptions {
  readonly workers?: number;
  /** `null` pins the engine's own values. */
  readonly tuning?: OpenOptions['tuning'] | null;
  readonly kinds?: readonly string[];
}

export function generateSetting(dice: Dice, pins: Pins): Setting {
  const tables = generateTables(dice);
  const isLarge = tables.some((table) => rowCount(table) > 1000);
  const workers = dice.pick([1, 1, 2, 2, 2, 2, 3, 3, 5]);
  const tiny = {
    pageRows: dice.pick(isLarge ? [100, 1000] : [1, 2, 2, 3, 16]),
    rowsPerWorker: dice.pick(isLarge ? [500] : [1, 1, 1, 4]),
    hashBits: dice.pick([32, 32, isLarge ? 9 : 1]),
  };
  const rolled = dice.chance(0.8) ? tiny : undefined;
  const tuning = pins.tuning === undefined ? rolled : (pins.tuning ?? undefined);
  // Large tables then outgrow the limit now and again, and spill.
  const memoryLimit = isLarge && dice.chance(0.3) ? `${3 * (pins.workers ?? workers)}MB` : undefined;
  return { tables, open: { workers: pins.workers ?? workers, tuning, memoryLimit } };
}

export function generateTrial(dice: Dice, setting: Setting, pins: Pins): Trial {
  const kind = pins.kinds ? dice.pick(pins.kinds) : pickKind(dice);
  const statement = generateStatement(dice, setting.tables, kind);
  const rolled = generateOptions(dice, kind);
  const force = pins.force ?? rolled.force.filter((technique) => !pins.disable?.includes(technique));
  const disable = pins.disable ?? rolled.disable.filter((technique) => !force.includes(technique));
  const options = {
    unnesting: pins.unnesting ?? rolled.unnesting,
    routing: pins.routing ?? rolled.routing,
    disable,
    force,
  };
  return { ...setting, statement, options };
}

/** On tables this small few techniques pay, so the one that the statement aims at is mostly forced. */
function generateOptions(dice: Dice, kind: string): Required<PlanOptions> {
  const [forcing, disabling] = [dice.pick([0, 0, 0.3, 1]), dice.pick([0, 0, 0.2, 0.5, 1])];
  const home = { 'reuse-invariants': 'iterate', 'pass-through': 'magic', 'conditional-nest': 'nest' }[kind] ?? kind;
  const aimedAt = STRATEGIES.find((strategy) => strategy === home);
  const other = dice.chance(0.4) ? 'auto' : dice.pick(STRATEGIES);
  return {
    unnesting: aimedAt && dice.chance(0.6) ? aimedAt : other,
    routing: dice.pick(['direct', 'conventional']),
    force: TECHNIQUES.filter((technique) => dice.chance(technique === kind ? 0.8 : forcing)),
    disable: TECHNIQUES.filter(() => dice.chance(disabling)),
  };
}

export function simplerTrials(trial: Trial): (() => Trial)[] {
  const { tables, open, options, statement } = trial;
  const changes: Partial<Trial>[] = [
    ...simplerTables(tables, textOf(statement)).map((fewer) => ({ tables: fewer })),
    ...simplerOptions(options).map((plainer) => ({ options: plainer })),
    ...(open.tuning ? [{ open: { workers: open.workers } }] : []),
    ...(open.workers > 1 ? [{ open: { ...open, workers: open.workers > 2 ? 2 : 1 } }] : []),
  ];
  return [
    ...simplerSql(statement).map((make) => () => ({ ...trial, statement: make() })),
    ...changes.map((change) => () => ({ ...trial, ...change })),
  ];
}

function simplerOptions(options: PlanOptions): PlanOptions[] {
  const names = (['disable', 'force', 'routing', 'unnesting'] as const).filter((name) => options[name] !== undefined);
  const fewer = (['disable', 'force'] as const).flatMap((name) =>
    (options[name] ?? []).map((_, i, techniques) => ({ ...options, [name]: techniques.toSpliced(i, 1) })),
  );
  return [...names.map((name) => ({ ...options, [name]: undefined })), ...fewer];
}

/** A module to run with `node` in the project's root. */
export function reproduction({ tables, open, statement, options }: Trial): string {
  const literal = (text: string): string => (/[`\\$]/.test(text) ? JSON.stringify(text) : `\`${text}\``);
  return [
    "import { Database } from 'nestfold';",
    `const db = await Database.open(${JSON.stringify(open)});`,
    ...setupStatements(tables).map((setup) => `await db.query(${literal(setup)});`),
    `const sql = ${literal(textOf(statement))};`,
    `console.log((await db.query(sql, [], ${JSON.stringify(options)})).toArrays());`,
  ].join('\n');
}
