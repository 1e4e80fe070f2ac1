SELECT * FROM request WHERE target LIKE '%checkout%' AND status = 404 ORDER BY id LIMIT 20;
