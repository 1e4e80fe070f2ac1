-- EXISTS and NOT EXISTS over one table.
SELECT o_orderstatus, count(*) AS orders
FROM orders
WHERE EXISTS (SELECT 1 FROM lineitem WHERE l_orderkey = o_orderkey AND l_shipmode = 'RAIL')
  AND NOT EXISTS (SELECT 1 FROM lineitem WHERE l_orderkey = o_orderkey AND l_shipmode = 'RAIL' AND l_discount > 0.04)
GROUP BY o_orderstatus ORDER BY o_orderstatus;
