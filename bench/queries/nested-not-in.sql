-- NOT IN where the left side may be NULL.
SELECT count(*) AS customers
FROM customer
WHERE CASE WHEN c_acctbal > 0 THEN c_custkey END NOT IN (SELECT o_custkey FROM orders WHERE o_totalprice > 350000);
