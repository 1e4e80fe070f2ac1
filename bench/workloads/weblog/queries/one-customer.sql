SELECT source, target, count(*) FROM request WHERE customer = 0 AND status = 200
GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20 OFFSET 500;
