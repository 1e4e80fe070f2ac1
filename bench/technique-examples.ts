import type { Strategy, Technique } from '../dist/index.js';

export interface Example {
  readonly sql: string;
  /** The strategy that the technique belongs to. */
  readonly unnesting?: Strategy;
}

/** A query for each technique, over the generated tables. */
export const EXAMPLES: Readonly<Record<Technique, Example>> = {
  'group-by-pushdown': { sql: 'SELECT l_shipmode, sum(l_quantity) FROM lineitem GROUP BY l_shipmode' },
  'having-short-circuit': {
    unnesting: 'iterate',
    sql: `SELECT count(*) FROM supplier
      WHERE (SELECT count(*) FROM customer WHERE c_nationkey = s_nationkey AND c_custkey % 100 <> s_suppkey % 100) < 5`,
  },
  'window-pushdown': {
    sql: `SELECT count(*) FROM (SELECT l_tax, avg(l_tax) OVER (PARTITION BY l_shipmode) AS usual FROM lineitem) t
      WHERE l_tax > usual`,
  },
  'null-aware-anti-join': {
    sql: `SELECT count(*) FROM customer
      WHERE nullif(c_custkey, 7) NOT IN (SELECT o_custkey FROM orders WHERE o_orderdate = DATE '1995-05-05')`,
  },
  'dynamic-filter': {
    unnesting: 'group-first',
    sql: `SELECT sum((SELECT max(l_extendedprice) FROM lineitem WHERE l_partkey = p_partkey)) FROM part
      WHERE p_size = 7 AND p_type LIKE '%STEEL'`,
  },
  'coalesce-subqueries': {
    sql: `SELECT count(*) FROM part
      WHERE EXISTS (SELECT 1 FROM lineitem WHERE l_partkey = p_partkey AND l_quantity = 1 AND l_tax = 0)
         OR EXISTS (SELECT 1 FROM lineitem WHERE l_partkey = p_partkey AND l_quantity = 1 AND l_discount = 0)`,
  },
  'eliminate-grouped-view': {
    sql: `SELECT p_mfgr, sum(l_quantity) FROM part, lineitem WHERE p_partkey = l_partkey
      AND p_partkey IN (SELECT l_partkey FROM lineitem GROUP BY l_partkey HAVING count(*) > 28) GROUP BY p_mfgr`,
  },
  'subquery-to-window': {
    sql: `SELECT l_suppkey FROM lineitem WHERE l_returnflag = 'R' GROUP BY l_suppkey
      HAVING sum(l_quantity) > (SELECT sum(l_quantity) * 0.00012 FROM lineitem WHERE l_returnflag = 'R')`,
  },
  bypass: {
    sql: `SELECT count(*) FROM orders
      WHERE o_totalprice > 30000 OR 40 < (SELECT max(l_quantity) FROM lineitem WHERE l_orderkey = o_orderkey)`,
  },
  'split-correlation': {
    sql: `SELECT sum((SELECT count(*) FROM customer WHERE c_custkey = s_suppkey OR c_acctbal > 9990)) FROM supplier`,
  },
  'conditional-nest': {
    sql: `SELECT sum((SELECT count(*) FROM lineitem WHERE l_partkey = p_partkey AND l_tax > 0.02)),
      sum((SELECT max(l_quantity) FROM lineitem WHERE l_partkey = p_partkey)) FROM part`,
  },
  division: {
    sql: `SELECT count(*) FROM part WHERE NOT EXISTS (SELECT l_shipmode FROM lineitem
      EXCEPT SELECT l_shipmode FROM lineitem WHERE l_partkey = p_partkey)`,
  },
  'quantifier-to-extremum': {
    sql: 'SELECT count(*) FROM customer WHERE c_acctbal < ANY (SELECT s_acctbal - 9000 FROM supplier)',
  },
  'pass-through': {
    unnesting: 'magic',
    sql: 'SELECT count(*) FROM customer WHERE c_nationkey < (SELECT count(*) + 1 FROM orders WHERE o_custkey = c_custkey)',
  },
  'reuse-invariants': {
    unnesting: 'iterate',
    sql: `SELECT n_name, (SELECT count(*) FROM orders JOIN customer ON o_custkey = c_custkey
      WHERE o_orderpriority = '1-URGENT' AND c_acctbal > 9000 AND o_totalprice > 10000 * n_nationkey) FROM nation`,
  },
  'all-but-own': {
    sql: `SELECT count(*) FROM supplier s
      WHERE s_acctbal > (SELECT max(s_acctbal) FROM supplier WHERE s_nationkey = s.s_nationkey AND s_suppkey <> s.s_suppkey)`,
  },
  'sorted-aggregate': {
    sql: 'SELECT sum((SELECT count(*) FROM customer WHERE c_acctbal > s_acctbal)) FROM supplier',
  },
};
