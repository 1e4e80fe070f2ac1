-- Each row of the heavy key finds four partners.
SELECT l_shipmode, count(*) AS offers, min(ps_supplycost) AS cheapest
FROM lineitem JOIN partsupp ON ps_partkey = l_partkey AND ps_availqty > 100 * l_quantity
GROUP BY l_shipmode ORDER BY l_shipmode;
