-- Two blocks side by side under a third.
SELECT c_nationkey, count(*) AS customers
FROM customer
WHERE 3 > (SELECT count(*) FROM orders
           WHERE o_custkey = c_custkey AND o_orderstatus = 'F'
             AND 0 = (SELECT count(*) FROM lineitem back WHERE back.l_orderkey = o_orderkey AND back.l_returnflag = 'R'
                                                           AND back.l_extendedprice > 3 * c_acctbal)
             AND o_orderdate + 90 > (SELECT max(sent.l_shipdate) FROM lineitem sent WHERE sent.l_orderkey = o_orderkey))
GROUP BY c_nationkey ORDER BY c_nationkey;
