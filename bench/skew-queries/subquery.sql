-- The heavy key is the correlation.
SELECT count(*) AS parts
FROM part
WHERE p_size < (SELECT count(*) FROM lineitem WHERE l_partkey = p_partkey AND l_quantity > p_size);
