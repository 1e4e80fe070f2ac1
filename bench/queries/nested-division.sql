-- Customers who have ordered at every priority.
SELECT c_mktsegment, count(*) AS customers
FROM customer
WHERE NOT EXISTS (SELECT 1 FROM (SELECT DISTINCT o_orderpriority AS priority FROM orders) priorities
                  WHERE NOT EXISTS (SELECT 1 FROM orders WHERE o_custkey = c_custkey AND o_orderpriority = priority))
GROUP BY c_mktsegment ORDER BY c_mktsegment;
