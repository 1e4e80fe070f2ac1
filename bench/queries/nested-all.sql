-- A correlated ALL: the orders that were their customer's largest of the year.
SELECT count(*) AS orders, sum(o_totalprice) AS total
FROM orders o
WHERE o_orderdate >= DATE '1997-08-01'
  AND o_totalprice >= ALL (SELECT o_totalprice FROM orders same
                           WHERE same.o_custkey = o.o_custkey AND same.o_orderdate >= DATE '1997-08-01');
