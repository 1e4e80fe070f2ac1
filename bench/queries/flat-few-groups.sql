-- Most of a table into seven groups.
SELECT l_shipmode, count(*) AS items, sum(l_extendedprice * (1 - l_discount)) AS revenue,
       avg(l_receiptdate - l_shipdate) AS days_in_transit, max(l_quantity) AS largest
FROM lineitem
WHERE l_shipdate >= DATE '1992-07-01'
GROUP BY l_shipmode ORDER BY l_shipmode;
