-- A correlated COUNT, which is zero for some parts.
SELECT p_mfgr, count(*) AS slow_movers
FROM part
WHERE p_size / 20 >= (SELECT count(*) FROM lineitem WHERE l_partkey = p_partkey AND l_shipdate > DATE '1998-04-01')
GROUP BY p_mfgr ORDER BY p_mfgr;
