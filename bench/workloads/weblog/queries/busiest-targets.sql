SELECT target, sum(size) FROM request GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20;
