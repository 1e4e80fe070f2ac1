SELECT id, ip, count(*), max(size) FROM request GROUP BY 1, 2 ORDER BY 3 DESC, 1 LIMIT 20;
