/** A tree query: two blocks side by side under a third. Most customers have no recent order, so routing matters. */
export const DEMO_QUERY = `-- Customers with no recent order that had several late items and costly air freight
SELECT c_mktsegment AS segment, count(*) AS customers, sum(c_acctbal) AS balance
FROM customer
WHERE 0 = (SELECT count(*) FROM orders
           WHERE o_custkey = c_custkey AND o_orderdate >= DATE '1998-06-01'
             AND 1 < (SELECT count(*) FROM lineitem late
                      WHERE late.l_orderkey = o_orderkey AND late.l_receiptdate > DATE '1998-10-01')
             AND c_acctbal < (SELECT avg(air.l_extendedprice) FROM lineitem air
                              WHERE air.l_orderkey = o_orderkey AND air.l_shipmode = 'AIR'
                                AND air.l_shipdate >= DATE '1998-06-01'))
GROUP BY segment
ORDER BY segment`;
