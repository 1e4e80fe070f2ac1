/** A tree query: two blocks side by side under a third, one of which refers to both of its ancestors. */
export const DEMO_QUERY = `-- Customers with fewer than two recent orders that were large and had several late items
SELECT c_mktsegment AS segment, count(*) AS customers, sum(c_acctbal) AS balance
FROM customer
WHERE 2 > (SELECT count(*) FROM orders
           WHERE o_custkey = c_custkey AND o_orderdate >= DATE '1997-06-01'
             AND 1 < (SELECT count(*) FROM lineitem late
                      WHERE late.l_orderkey = o_orderkey AND late.l_receiptdate > late.l_commitdate)
             AND o_totalprice > (SELECT 2 * avg(dear.l_extendedprice) FROM lineitem dear
                                 WHERE dear.l_orderkey = o_orderkey AND dear.l_extendedprice > 5 * c_acctbal))
GROUP BY segment
ORDER BY segment`;
