-- The wait before each customer's next order, and a grand total.
SELECT o_orderpriority, avg(wait) AS days, max(everything) AS everything
FROM (SELECT o_orderpriority, sum(o_totalprice) OVER () AS everything,
             lead(o_orderdate) OVER (PARTITION BY o_custkey ORDER BY o_orderdate, o_orderkey) - o_orderdate AS wait
      FROM orders) waits
GROUP BY o_orderpriority ORDER BY o_orderpriority;
