-- A subquery under OR, which most rows need not reach.
SELECT count(*) AS orders
FROM orders
WHERE o_totalprice > 60000
   OR 40 < (SELECT max(l_quantity) FROM lineitem WHERE l_orderkey = o_orderkey);
