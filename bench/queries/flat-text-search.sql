-- A pattern over long text.
SELECT o_orderstatus, count(*) AS orders
FROM orders
WHERE o_comment LIKE '%damaged%refund%'
GROUP BY o_orderstatus ORDER BY o_orderstatus;
