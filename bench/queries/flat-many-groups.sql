-- A group for each part, then the top few.
SELECT l_partkey, sum(l_quantity) AS sold, count(DISTINCT l_suppkey) AS suppliers
FROM lineitem
GROUP BY l_partkey ORDER BY sold DESC, l_partkey LIMIT 20;
