-- The two cheapest offers for each part.
SELECT p_brand, sum(ps_supplycost) AS cost
FROM part, LATERAL (SELECT ps_supplycost FROM partsupp WHERE ps_partkey = p_partkey
                    ORDER BY ps_supplycost LIMIT 2) cheapest
WHERE p_type LIKE '%STEEL'
GROUP BY p_brand ORDER BY p_brand;
