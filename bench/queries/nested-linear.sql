-- Three blocks, of which the innermost refers to both of the others.
SELECT count(*) AS parts, sum(p_retailprice) AS price
FROM part
WHERE p_size <= 10
  AND 2 > (SELECT count(*) FROM partsupp
           WHERE ps_partkey = p_partkey
             AND ps_availqty < (SELECT 40 * sum(l_quantity) FROM lineitem
                                WHERE l_partkey = ps_partkey AND l_suppkey = ps_suppkey AND l_quantity > p_size));
