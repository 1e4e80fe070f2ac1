-- The outer block reads all that its subquery reads.
SELECT count(*) AS offers, sum(ps_availqty) AS stock
FROM partsupp offer
WHERE ps_supplycost < (SELECT 0.5 * avg(ps_supplycost) FROM partsupp rival WHERE rival.ps_partkey = offer.ps_partkey);
