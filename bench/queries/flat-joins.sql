-- Seven tables: revenue from goods that stay in one region.
SELECT r_name, count(*) AS items, sum(l_extendedprice) AS revenue
FROM lineitem, orders, customer, supplier, nation buyer, nation seller, region
WHERE l_orderkey = o_orderkey AND o_custkey = c_custkey AND l_suppkey = s_suppkey
  AND c_nationkey = buyer.n_nationkey AND s_nationkey = seller.n_nationkey
  AND buyer.n_regionkey = r_regionkey AND seller.n_regionkey = r_regionkey
  AND o_orderpriority = '1-URGENT' AND c_acctbal > 5000
GROUP BY r_name ORDER BY r_name;
