-- The heavy key is the join key.
SELECT p_brand, count(*) AS items, sum(l_extendedprice - l_quantity * p_retailprice) AS margin
FROM lineitem JOIN part ON p_partkey = l_partkey
GROUP BY p_brand ORDER BY p_brand;
