SELECT ip, status, count(*), avg(size) FROM request GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20;
