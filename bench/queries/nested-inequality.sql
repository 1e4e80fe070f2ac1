-- An aggregate correlated by an inequality.
SELECT count(*) AS suppliers, min(s_acctbal) AS least
FROM supplier
WHERE (SELECT count(*) FROM customer WHERE c_nationkey = s_nationkey AND c_acctbal > s_acctbal) < s_suppkey % 500;
