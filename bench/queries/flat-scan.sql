-- A selective scan of one table.
SELECT count(*) AS items, sum(l_extendedprice * l_tax) AS tax
FROM lineitem
WHERE l_receiptdate BETWEEN DATE '1995-03-01' AND DATE '1995-11-30' AND l_tax > 0.05 AND l_quantity >= 30;
